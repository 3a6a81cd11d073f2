/** @file
 * A view of the caller's samples, in whatever type and layout they already have.
 */
#ifndef QRSNET_SIGNAL_H
#define QRSNET_SIGNAL_H

#include <qrsnet/base.h>

QRSNET_BEGIN_DECLS

/** The most leads that one signal may have. */
#define QRSNET_MAX_LEADS 256

/** How one sample is stored, in the machine's byte order. */
typedef enum qrsnet_sample_type {
    QRSNET_FLOAT64 = 0, /**< double */
    QRSNET_FLOAT32 = 1, /**< float */
    QRSNET_INT16 = 2,   /**< int16_t */
    QRSNET_INT32 = 3,   /**< int32_t */
    QRSNET_SPOOLED = 4  /**< Set by qrsnet_spool_signal() alone. */
} qrsnet_sample_type;

/** Samples that the caller owns; the library only reads them, and only during a call.
 * NaN and infinity mean a missing sample.
 */
typedef struct qrsnet_signal {
    size_t struct_size;      /**< Set by qrsnet_signal_init(). */
    const void *samples;     /**< The first lead's first sample. May be NULL if `length` is 0. */
    size_t length;           /**< Samples in each lead. */
    size_t leads;            /**< 1 (the default) to QRSNET_MAX_LEADS. */
    double rate;             /**< Samples a second. */
    ptrdiff_t time_stride;   /**< Samples from one instant to the next. 0 (default): `leads`. */
    ptrdiff_t lead_stride;   /**< Samples from one lead to the next. 0 (default): 1. */
    qrsnet_sample_type type; /**< QRSNET_FLOAT64 by default. */
    int32_t reserved;        /**< Leave at 0. */
    int64_t start;           /**< The spool's sample that comes first. 0 in any other signal. */
} qrsnet_signal;

/** Makes `signal` an empty, single lead of doubles. `size` is `sizeof *signal`. */
QRSNET_API void qrsnet_signal_init(qrsnet_signal *signal, size_t size);

QRSNET_END_DECLS
#endif
