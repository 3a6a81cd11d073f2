/* Products in 16-bit integers, which are up to twice as fast, and good to about a thousandth. */
#ifndef QN_NN_INT16_H
#define QN_NN_INT16_H

#include "nn/network.h"

/* Gives integer weights to the steps that suit them. They keep their floats too. */
qrsnet_status qn_add_int16_weights(qn_network *network);

/* `window` is ready for the float product, from tap `first_tap` on. A row whose input does not fit
 * the integers is left to that, so no row's result depends on another's. */
void qn_run_int16_product(const qn_kernels *kernels, const qn_int16_kernels *integers,
                          const qn_packed *packed, const qn_window *window, size_t first_tap);

#endif
