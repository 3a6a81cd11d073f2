/* The network learns from far more ectopy than most patients have. This is one step of the
 * correction for a change of priors (Saerens, Latinne and Decaestecker, 2002), taken half way,
 * since the network already sees how many beats look like the one it judges. */
#include "classifier/prevalence.h"

#include "core/memory.h"

#include <math.h>

enum {
    CLASSES = 5,
    REACH = 512 /* beats to either side */
};

static const double in_training[CLASSES] = {0.75, 0.1, 0.1, 0.01, 0.04}; /* shares, roughly */
/* Beats with those shares are assumed besides, so that a short strip changes little. */
static const double assumed_beats = 32;
/* The network is shy of V. And a fusion called V does less harm than a V called a fusion. */
static const double worth[CLASSES] = {1, 1, 2, 0.5, 1};

typedef double class_sums[CLASSES];

/* sums[i] is that of the probabilities of the trusted beats before number i. */
static void accumulate(size_t count, const uint8_t *trusted, const float *votes, class_sums *sums)
{
    for (size_t i = 0; i < count; i++, votes += CLASSES) {
        double total = 0;
        for (size_t k = 0; k < CLASSES; k++)
            total += votes[k];
        for (size_t k = 0; k < CLASSES; k++)
            sums[i + 1][k] = sums[i][k] + (trusted[i] && total > 0 ? votes[k] / total : 0);
    }
}

qrsnet_status qn_weigh_by_prevalence(size_t count, const uint8_t *trusted, float *votes)
{
    class_sums *sums = qn_alloc(count + 1, sizeof *sums);
    if (sums == NULL)
        return QRSNET_ERROR_MEMORY;
    accumulate(count, trusted, votes, sums);
    for (size_t i = 0; i < count; i++, votes += CLASSES) {
        const double *before = sums[i - qn_min_size(i, REACH)];
        const double *through = sums[qn_min_size(i + REACH + 1, count)];
        for (size_t k = 0; k < CLASSES; k++)
            votes[k] *=
                (float)(worth[k] * sqrt(assumed_beats + (through[k] - before[k]) / in_training[k]));
    }
    qn_free(sums);
    return QRSNET_OK;
}
