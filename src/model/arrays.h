/* A model as two C arrays, which src/packer writes when the library is built. They are read from
 * start to end, in the order of arrays.c, and are no file format: both sides change together. */
#ifndef QN_MODEL_ARRAYS_H
#define QN_MODEL_ARRAYS_H

#include "model/contents.h"

/* A tensor's values lose no bit, and take about 14 bits each if they were float16, and else 27.
 * Two words give the mantissa bits that any value uses, and the usual exponent. Then each value
 * has, from the lowest bit up: as many zeros as its exponent's rank, and a one; its sign; its
 * mantissa. The ranks 0, 1, 2, 3 ... stand for the usual exponent plus 0, -1, 1, -2 ... */
enum {
    QN_RARE_RANK = 20 /* the exponent's own 8 bits follow it */
};

/* A note lists thousands of records with like names. So each space in it is followed by a byte:
 * one more than the number of characters that the next word shares with the last, and leaves out.
 */
enum {
    QN_MOST_SHARED = 100
};

typedef struct qn_model_arrays {
    const uint32_t *words;
    const char *const *texts;
} qn_model_arrays;

/* Fills an empty model. */
qrsnet_status qn_read_model_arrays(qn_model_arrays arrays, qrsnet_model *model);

#endif
