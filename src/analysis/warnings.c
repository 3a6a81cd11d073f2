/* Sentences that tell the reader when to doubt the result, and what to do about it. */
#include "analysis/analysis.h"

#include "core/signal.h"
#include "rhythm/spike_rate.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* A human's, in beats a minute and in seconds. */
static const double RESTING_RATE = 80, FAST_RATE = 180, FASTEST_RATE = 270;
static const double SHORTEST_QRS = 0.05, SHORTEST_QTC = 0.305, LONGEST_QT = 0.7;
static const double LONG_PR = 0.28, LONG_QRS = 0.135, LONG_QT = 0.57; /* not all three at once */

static const double SLIGHT_LOSS = 0.1; /* of the signal's time */
static const size_t STANDARD_LEADS = 12;

__attribute__((format(printf, 2, 3))) static void warn(qrsnet_analysis *analysis,
                                                       const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(analysis->warnings[analysis->warning_count++], QN_WARNING_SIZE, format, arguments);
    va_end(arguments);
}

static double lost_share(const qrsnet_summary *summary)
{
    return (summary->unusable + summary->untrusted) / summary->duration;
}

static qrsnet_signal longest_stretch(const qn_screening *screening)
{
    qn_span longest = {0, 0};
    for (size_t i = 0; i < screening->stretches.count; i++) {
        const qn_span span = screening->stretches.items[i];
        longest = span.end - span.start > longest.end - longest.start ? span : longest;
    }
    const qrsnet_signal whole = qn_scaled_signal(screening);
    return qn_signal_slice(&whole, (size_t)longest.start, (size_t)(longest.end - longest.start));
}

/* True if it warns. */
static bool warn_of_fast_heart(qrsnet_analysis *analysis, const qn_screening *screening)
{
    const double scale = screening->time_scale, found = analysis->summary.heart_rate / scale;
    const qrsnet_signal signal = longest_stretch(screening);
    const double spikes = qn_spike_rate(&signal);
    const bool loses_beats =
        lost_share(&analysis->summary) > SLIGHT_LOSS || !(found > (1 - SLIGHT_LOSS) * spikes);
    if (!(spikes > FAST_RATE && loses_beats) && !(found > FASTEST_RATE))
        return false;
    const double rate = fmax(spikes, found) * scale;
    warn(
        analysis,
        "The heart seems to beat %.0f times a minute, which is too fast for this time scale: beats "
        "may be lost, and the findings wrong. For a small animal, set time_scale (--time-scale) to "
        "about %.0f. Otherwise check the sampling rate.",
        rate, rate / RESTING_RATE);
    return true;
}

static void warn_of_wrong_rate(qrsnet_analysis *analysis, double scale)
{
    const qrsnet_summary *summary = &analysis->summary;
    const double pr = summary->pr * scale, qrs = summary->qrs * scale, qt = summary->qt * scale;
    if (qrs < SHORTEST_QRS || summary->qtc_fridericia * cbrt(scale * scale) < SHORTEST_QTC)
        warn(analysis,
             "The waves are too short for a human's. The sampling rate, %g Hz, is probably too "
             "high: "
             "check it. For an animal, raise time_scale (--time-scale).",
             analysis->rate);
    else if (qt > LONGEST_QT || (pr > LONG_PR && qrs > LONG_QRS && qt > LONG_QT))
        warn(analysis,
             "The waves are longer than nearly any human's. The sampling rate, %g Hz, is probably "
             "too "
             "low: check it, and any time_scale (--time-scale).",
             analysis->rate);
}

static void warn_of_poor_signal(qrsnet_analysis *analysis)
{
    const double lost = lost_share(&analysis->summary);
    if (lost > 0.5)
        warn(analysis,
             "%.0f%% of the signal is unusable or not trusted, and the figures describe only the "
             "rest. Check the electrodes, the channel and the sampling rate, or use more leads.",
             100 * lost);
}

static void warn_of_af(qrsnet_analysis *analysis)
{
    if (analysis->nn_in_af > 0)
        warn(analysis,
             "%zu of the %zu NN intervals lie in atrial fibrillation, so the variability does not "
             "describe the sinus node. Set sinus_only (--sinus-only) to leave them out.",
             analysis->nn_in_af, analysis->variability.intervals);
}

static void warn_of_one_lead(qrsnet_analysis *analysis, size_t leads, size_t lead)
{
    if (leads >= STANDARD_LEADS && lead != QRSNET_ALL_LEADS)
        warn(analysis,
             "The waves were measured in one of %zu leads, so QRS and QT are shorter than a "
             "cardiograph's. Set lead to \"all\" (--lead all) to measure across the leads.",
             leads);
}

void qn_warn(qrsnet_analysis *analysis, const qn_screening *screening,
             const qrsnet_analyze_options *options)
{
    if (!warn_of_fast_heart(analysis, screening))
        warn_of_wrong_rate(analysis, screening->time_scale);
    warn_of_poor_signal(analysis);
    warn_of_af(analysis);
    warn_of_one_lead(analysis, screening->signal.leads, options->lead);
}
