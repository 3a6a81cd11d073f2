#include "classifier/features.h"

#include "classifier/context.h"
#include "classifier/presence.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/unusable.h"

#include <math.h>
#include <string.h>

static const double shortest_interval = 0.1, longest_interval = 10; /* seconds */

struct qn_feature_walk {
    const qn_overview *overview;
    size_t columns;
    qn_waveform_cutter *cutter;
    size_t first, end; /* the beats that `held` holds */
    size_t span;       /* the first unusable span that may lie ahead */
    float last_offset; /* that of the last held beat */
    qn_cut_beat held[QN_NEIGHBOURS];
    qn_neighbourhood around;
};

qrsnet_status qn_feature_walk_create(const qn_overview *overview, size_t columns,
                                     qn_feature_walk **walk)
{
    *walk = NULL;
    qn_feature_walk *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    made->overview = overview;
    made->columns = columns;
    made->around.baseline = &overview->baseline;
    made->around.beats = made->held;
    const qrsnet_status status =
        qn_waveform_cutter_create(&overview->lead, overview->unit, &made->cutter);
    if (status == QRSNET_OK)
        *walk = made;
    else
        qn_free(made);
    return status;
}

void qn_feature_walk_free(qn_feature_walk *walk)
{
    if (walk != NULL)
        qn_waveform_cutter_free(walk->cutter);
    qn_free(walk);
}

/* Cuts the beat after the last held one, and times it from the centre of the one before. */
static void cut_next(qn_feature_walk *walk)
{
    const qn_overview *overview = walk->overview;
    const size_t index = walk->end++;
    const int64_t *mark = qrsnet_beats_samples(overview->beats) + index;
    qn_cut_beat *beat = &walk->held[index - walk->first];
    *beat = (qn_cut_beat){.trusted = qn_overview_trusts(overview, index),
                          .onset = overview->onsets[index],
                          .offset = overview->offsets[index]};
    if (index + 1 < qrsnet_beats_count(overview->beats))
        qn_signal_prefetch(&overview->lead, 0, (size_t)mark[1], (size_t)(overview->lead.rate / 2));
    qn_waveform_cut(walk->cutter, *mark, &beat->waveform);
    const float earlier_offset = walk->last_offset;
    walk->last_offset = beat->waveform.offset;
    if (index == 0)
        return;
    const double seconds = (double)(mark[0] - mark[-1]) / overview->lead.rate;
    if (seconds > longest_interval ||
        qn_crosses_unusable(overview->beats, &walk->span, mark[-1], *mark))
        return;
    beat->timed = !qn_could_hide_a_beat(&overview->lead, mark[-1], mark[0]);
    const double centred = seconds + beat->waveform.offset - earlier_offset;
    beat->seconds = (float)fmax(centred, shortest_interval);
    beat->interval = (float)log(fmax(centred, shortest_interval));
}

static void hold(qn_feature_walk *walk, size_t first, size_t end)
{
    if (first < walk->first || first > walk->end) {
        walk->first = walk->end = first - qn_min_size(first, 1);
        walk->span = 0;
        cut_next(walk); /* for its offset */
    }
    memmove(walk->held, walk->held + (first - walk->first),
            (walk->end - first) * sizeof *walk->held);
    walk->first = first;
    while (walk->end < end)
        cut_next(walk);
    walk->around.count = end - first;
    qn_neighbourhood_survey(&walk->around);
}

size_t qn_feature_walk_block(qn_feature_walk *walk, size_t start, float *shapes, float *context)
{
    const size_t total = qrsnet_beats_count(walk->overview->beats);
    const size_t count = qn_min_size(QN_BLOCK_BEATS, total - start);
    /* Near the signal's ends, the neighbourhood keeps its size and lies to one side. */
    const size_t end =
        qn_min_size(total, qn_max_size(QN_NEIGHBOURS, start + QN_BLOCK_BEATS + QN_NEIGHBOUR_REACH));
    if (end != walk->end)
        hold(walk, end - qn_min_size(end, QN_NEIGHBOURS), end);
    qn_cluster clusters[QN_BLOCK_BEATS][QN_PART_COUNT];
    qn_find_clusters(&walk->around, start - walk->first, count, clusters);
    for (size_t i = 0; i < count; i++) {
        float row[QRSNET_FULL_CONTEXT_SIZE];
        qn_describe_beat(&walk->around, start + i - walk->first, clusters[i],
                         shapes + i * QN_WAVEFORM_VALUES, row);
        memcpy(context + i * walk->columns, row, walk->columns * sizeof *row);
    }
    return count;
}

static qrsnet_status describe_all(const qn_overview *overview, size_t columns, float *shapes,
                                  float *context)
{
    qn_feature_walk *walk = NULL;
    QN_TRY(qn_feature_walk_create(overview, columns, &walk));
    for (size_t start = 0; start < qrsnet_beats_count(overview->beats); start += QN_BLOCK_BEATS)
        qn_feature_walk_block(walk, start, shapes + start * QN_WAVEFORM_VALUES,
                              context + start * columns);
    qn_feature_walk_free(walk);
    return QRSNET_OK;
}

qrsnet_status qrsnet_beat_features_sized(const qrsnet_signal *signal, const qrsnet_beats *beats,
                                         size_t columns, float *shapes, float *context)
{
    qn_clear_error();
    QN_REQUIRE(beats);
    if (columns == 0 || columns > QRSNET_FULL_CONTEXT_SIZE)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the context has 1 to %d columns, not %zu",
                       QRSNET_FULL_CONTEXT_SIZE, columns);
    qrsnet_signal lead;
    QN_TRY(qn_signal_accept(signal, &lead));
    if (lead.leads != 1)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the signal has %zu leads: features are of one",
                       lead.leads);
    QN_TRY(qn_check_beats_to_classify(&lead, beats));
    if (qrsnet_beats_count(beats) == 0)
        return QRSNET_OK;
    QN_REQUIRE(shapes);
    QN_REQUIRE(context);
    qn_overview overview;
    qrsnet_status status = qn_overview_init(&overview, &lead, beats, NULL);
    if (status == QRSNET_OK)
        status = describe_all(&overview, columns, shapes, context);
    qn_overview_release(&overview);
    return status;
}

qrsnet_status qrsnet_beat_features(const qrsnet_signal *signal, const qrsnet_beats *beats,
                                   float *shapes, float *context)
{
    return qrsnet_beat_features_sized(signal, beats, QRSNET_CONTEXT_SIZE, shapes, context);
}
