/* Plays a lead from start to end in the band of the QRS complex, without its hum. */
#ifndef QN_RHYTHM_QRS_BAND_H
#define QN_RHYTHM_QRS_BAND_H

#include "core/unusable.h"
#include "detector/track.h"
#include "dsp/decimator.h"

/* Of the usual QRS range: a P wave is less, a small beat more. */
#define QN_BAND_QUIET 0.2

enum {
    QN_BAND_RATE = 128,
    QN_BAND_SECTIONS = 2,
    QN_BAND_DELAY = 1,          /* rows by which the filter holds a QRS complex back */
    QN_BAND_QRS_REACH = 10,     /* rows to either side of its middle */
    QN_BAND_KEPT = QN_BAND_RATE /* rows that stay readable before the newest ones */
};

typedef struct {
    qn_track track;
    qn_decimator decimator;
    double sections[QN_BAND_SECTIONS][6], memory[QN_BAND_SECTIONS][2];
    qn_tape rows; /* double */
} qn_qrs_band;

/* `band` starts zeroed, and is released whether this succeeds or not. */
qrsnet_status qn_qrs_band_init(qn_qrs_band *band, double rate, double true_rate);
void qn_qrs_band_release(qn_qrs_band *band);
void qn_qrs_band_reset(qn_qrs_band *band);

/* Appends more rows, also past the signal's end. The track's faults are final under them. */
void qn_qrs_band_advance(qn_qrs_band *band, const qrsnet_signal *signal, size_t lead);

/* Of the QRS complex whose middle row is *centre. */
double qn_qrs_band_range(const double *centre);

/* A few lost samples leave a lead connected. */
static inline bool qn_qrs_band_is_disconnected(const qn_qrs_band *band, int64_t row)
{
    const qn_track *track = &band->track;
    const int64_t sample = (int64_t)((double)row * (track->rate / QN_BAND_RATE));
    const uint8_t *faults = qn_tape_at(&track->faults, sample);
    if (*faults != QRSNET_CAUSE_MISSING)
        return *faults != 0;
    for (int64_t i = 1; i <= (int64_t)(QN_BRIEF_GAP_S * track->rate); i++)
        if (faults[i] == 0)
            return false;
    return true;
}

#endif
