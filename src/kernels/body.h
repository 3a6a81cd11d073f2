/* All the kernels, for the instruction set of the file that includes this. See vector.h. */
#include "kernels/pointwise_body.h"
#include "kernels/product_body.h"
#include "kernels/window_body.h"

const qn_kernels KERNELS = {
    .product = product,
    .row_product = row_product,
    .depthwise = depthwise,
    .max_pool = max_pool,
    .sum_pool = sum_pool,
    .activate = activate,
    .combine = combine,
};
