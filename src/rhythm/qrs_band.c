#include "rhythm/qrs_band.h"

#include "core/error.h"

#include <math.h>
#include <qrsnet/filter.h>
#include <string.h>

static const double LOW_HZ = 3, HIGH_HZ = 25;
static const double SMALLEST = 1e-150; /* keeps the filter's decay out of the slow, tiny numbers */

enum {
    GROUP = 4 /* the decimator gives this many rows at a time */
};

qrsnet_status qn_qrs_band_init(qn_qrs_band *band, double rate, double true_rate)
{
    double sections[6 * QN_BAND_SECTIONS];
    size_t count = 0;
    QN_TRY(qrsnet_butterworth(QN_BAND_SECTIONS, LOW_HZ, HIGH_HZ, QN_BAND_RATE, sections, &count));
    memcpy(band->sections, sections, sizeof sections);
    QN_TRY(qn_track_init(&band->track, rate));
    QN_TRY(qn_track_cancel_hum(&band->track, true_rate));
    QN_TRY(qn_decimator_init(&band->decimator, rate / QN_BAND_RATE));
    return qn_tape_init(&band->rows, sizeof(double), QN_BAND_KEPT,
                        (size_t)QN_TRACK_CHUNK_S * QN_BAND_RATE + 2 * GROUP);
}

void qn_qrs_band_release(qn_qrs_band *band)
{
    qn_track_release(&band->track);
    qn_decimator_release(&band->decimator);
    qn_tape_release(&band->rows);
}

void qn_qrs_band_reset(qn_qrs_band *band)
{
    qn_track_reset(&band->track);
    qn_tape_reset(&band->rows);
    memset(band->memory, 0, sizeof band->memory);
}

static void filter(qn_qrs_band *band, double *rows, size_t count)
{
    double memory[QN_BAND_SECTIONS][2];
    memcpy(memory, band->memory, sizeof memory);
    for (size_t i = 0; i < count; i++) {
        double value = rows[i];
        for (size_t k = 0; k < QN_BAND_SECTIONS; k++) {
            const double *c = band->sections[k], out = c[0] * value + memory[k][0];
            memory[k][0] = (c[1] * value + memory[k][1]) - c[4] * out;
            memory[k][1] = (c[2] * value + SMALLEST) - c[5] * out;
            value = out;
        }
        rows[i] = value;
    }
    memcpy(band->memory, memory, sizeof memory);
}

void qn_qrs_band_advance(qn_qrs_band *band, const qrsnet_signal *signal, size_t lead)
{
    qn_track *track = &band->track;
    qn_track_append_next(track, signal, lead);
    const double settled_s = (double)track->samples.end / track->rate - QN_TRACK_SETTLED_S;
    const int64_t first = band->rows.end;
    const int64_t end = (int64_t)(fmax(settled_s, 0) * QN_BAND_RATE) / GROUP * GROUP;
    const size_t count = (size_t)(end - first);
    double *rows = qn_tape_extend(&band->rows, count);
    qn_decimator_run(&band->decimator, qn_track_ecg(track), first, count, rows);
    filter(band, rows, count);
}

double qn_qrs_band_range(const double *centre)
{
    double low = 0, high = 0;
    for (int i = -QN_BAND_QRS_REACH; i <= QN_BAND_QRS_REACH; i++) {
        low = centre[i] < low ? centre[i] : low;
        high = centre[i] > high ? centre[i] : high;
    }
    return high - low;
}
