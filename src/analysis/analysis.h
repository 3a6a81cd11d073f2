#ifndef QN_ANALYSIS_ANALYSIS_H
#define QN_ANALYSIS_ANALYSIS_H

#include "core/memory.h"
#include "rhythm/episodes.h"

#include <qrsnet/analyze.h>

enum {
    QN_MOST_WARNINGS = 4,
    QN_WARNING_SIZE = 320
};

struct qrsnet_analysis {
    double rate;
    qrsnet_beats *beats;
    qrsnet_classes *classes;
    qrsnet_waves *waves;
    uint8_t *trusted;
    uint8_t *known; /* for each beat: the interval that ends at it */
    uint8_t *nn;    /* the same: it is exact, between N beats, and no pause */
    qn_span_list untrusted;
    qn_episodes episodes;
    size_t *pauses;
    qrsnet_summary summary;
    qrsnet_variability variability;
    size_t nn_in_af;
    char warnings[QN_MOST_WARNINGS][QN_WARNING_SIZE];
    size_t warning_count;
};

static inline qn_beat_series qn_series_of(const qrsnet_analysis *analysis,
                                          const qn_screening *screening)
{
    return (qn_beat_series){screening, qrsnet_classes_labels(analysis->classes), analysis->known};
}

/* The steps that follow the classes, in this order. */

/* Settles the trust, the unusable spans and the episodes, and makes the classes agree. */
qrsnet_status qn_name_rhythm(qrsnet_analysis *analysis, qn_screening *screening,
                             const qrsnet_analyze_options *options);

/* Fills in the pauses, the summary and the variability. */
qrsnet_status qn_summarise(qrsnet_analysis *analysis, const qn_screening *screening,
                           const qrsnet_analyze_options *options);

/* Once the waves are there: makes them agree too, and adds their figures to the summary. */
qrsnet_status qn_sum_up_waves(qrsnet_analysis *analysis);

void qn_warn(qrsnet_analysis *analysis, const qn_screening *screening,
             const qrsnet_analyze_options *options);

#endif
