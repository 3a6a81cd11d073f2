#include "rhythm/screening.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/stretches.h"
#include "rhythm/af.h"
#include "rhythm/trust.h"
#include "rhythm/without_hum.h"

qrsnet_status qn_screen(const qrsnet_signal *signal, double time_scale, const qrsnet_beats *beats,
                        bool has_confidences, size_t threads, qn_screening *screening)
{
    const size_t count = qrsnet_beats_count(beats);
    *screening = (qn_screening){.recorded = *signal,
                                .signal = *signal,
                                .time_scale = time_scale,
                                .rate = signal->rate / time_scale,
                                .beats = beats,
                                .count = count,
                                .marks = qrsnet_beats_samples(beats),
                                .quality = qn_alloc(count, sizeof(qn_beat_quality)),
                                .doubt_around = qn_alloc(count, sizeof(float)),
                                .trusted = qn_alloc(count, 1)};
    if (screening->quality == NULL || screening->doubt_around == NULL || screening->trusted == NULL)
        return QRSNET_ERROR_MEMORY;
    bool has_hum = false;
    const qrsnet_signal scaled = qn_scaled_signal(screening);
    QN_TRY(qn_find_stretches(&scaled, &screening->stretches));
    QN_TRY(qn_measure_quality(&scaled, signal->rate, beats, threads, screening->quality, &has_hum));
    if (has_hum) {
        QN_TRY(
            qn_copy_without_hum(signal, &screening->stretches, screening->rate, &screening->copy));
        QN_TRY(qrsnet_spool_signal(screening->copy, &screening->signal));
    }
    qn_trust_beats(screening, has_confidences);
    const qrsnet_signal cleaned = qn_scaled_signal(screening);
    return qn_find_af(NULL, &cleaned, beats, screening->trusted, threads, &screening->af);
}

void qn_screening_drop_quality(qn_screening *screening)
{
    qn_free(screening->quality);
    qn_free(screening->doubt_around);
    screening->quality = NULL;
    screening->doubt_around = NULL;
}

void qn_screening_release(qn_screening *screening)
{
    qn_screening_drop_quality(screening);
    qn_free(screening->trusted);
    qrsnet_spool_free(screening->copy);
    qn_span_list_release(&screening->stretches);
    qn_span_list_release(&screening->af);
}
