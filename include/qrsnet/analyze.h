/** @file
 * The whole analysis of a recording in one call: beats, classes, waves, episodes and a summary.
 */
#ifndef QRSNET_ANALYZE_H
#define QRSNET_ANALYZE_H

#include <qrsnet/classify.h>
#include <qrsnet/delineate.h>
#include <qrsnet/episodes.h>
#include <qrsnet/variability.h>

QRSNET_BEGIN_DECLS

/** Options of qrsnet_analyze(). */
typedef struct qrsnet_analyze_options {
    size_t struct_size;             /**< Set by qrsnet_analyze_options_init(). */
    const qrsnet_model *detector;   /**< NULL, the default, for the built-in one. */
    const qrsnet_model *delineator; /**< NULL, the default, for the built-in one. */
    const qrsnet_model *classifier; /**< NULL, the default, for the built-in one. */
    /** The lead to delineate, or QRSNET_ALL_LEADS; 0 by default. Beats and classes use all. */
    size_t lead;
    /** An interval of at least this many seconds, over `time_scale`, is a pause; 2 by default. */
    double pause;
    /** How many times faster than a human's the heart is; 1 by default. Results stay in true
     * seconds; the bands of LF and HF are this many times higher. */
    double time_scale;
    /** The most threads to work on; 1 by default. The result does not depend on it. */
    size_t threads;
    qrsnet_progress_fn progress; /**< NULL by default. */
    void *progress_context;      /**< Passed to `progress`. */
    /** Nonzero keeps atrial fibrillation out of the variability; 0 by default. */
    int sinus_only;
    /** Bradycardia is under this many beats a minute, times `time_scale`; 50 by default. */
    double bradycardia;
    /** Tachycardia is over this many beats a minute, times `time_scale`; 100 by default. */
    double tachycardia;
} qrsnet_analyze_options;

/** Fills in the defaults. `size` is `sizeof *options`. */
QRSNET_API void qrsnet_analyze_options_init(qrsnet_analyze_options *options, size_t size);

/** A recording in figures. Times are in seconds, and rates in beats a minute. A figure with nothing
 * to go on is NaN. An untrusted beat counts only as one of class Q, and an interval whose RR is NaN
 * towards nothing.
 */
typedef struct qrsnet_summary {
    size_t struct_size;            /**< Set by qrsnet_summary_init(). */
    double duration;               /**< Of the signal. */
    double unusable;               /**< The time inside unusable spans. */
    size_t beats;                  /**< All beats. */
    size_t normal_beats;           /**< Those of class N. */
    size_t supraventricular_beats; /**< Those of class S. */
    size_t ventricular_beats;      /**< Those of class V. */
    size_t fusion_beats;           /**< Those of class F. */
    size_t other_beats;            /**< Those of class Q: paced, unclassifiable or untrusted. */
    double heart_rate;             /**< 60 over the mean interval. */
    double min_heart_rate;         /**< The lowest over eight intervals in a row. */
    double max_heart_rate;         /**< The highest over eight intervals in a row. */
    size_t pauses;                 /**< The number of pauses. */
    double longest_rr;             /**< The longest interval. */
    double pr;                     /**< The median PR of the N beats. */
    double qrs;                    /**< Their median QRS duration. */
    double qt;                     /**< Their median QT. */
    double qtc_bazett;        /**< The median QTc, by Bazett, of those that follow an N beat. */
    double qtc_fridericia;    /**< The same by Fridericia. */
    size_t untrusted_beats;   /**< The beats that were set aside. */
    double untrusted;         /**< The time inside untrusted spans. */
    double af;                /**< The time in atrial fibrillation or flutter. */
    double af_burden;         /**< Its share of the known intervals' time, 0 to 1. */
    double vf;                /**< The time in ventricular fibrillation or flutter. */
    size_t couplets;          /**< Pairs of V beats. */
    size_t vt_runs;           /**< The episodes of VT. */
    size_t longest_vt_beats;  /**< The most beats in one of them. */
    double longest_vt;        /**< The longest time of one; 0 if there is none. */
    size_t svt_runs;          /**< The episodes of SVT. */
    size_t longest_svt_beats; /**< The most beats in one of them. */
    double longest_svt;       /**< The longest time of one; 0 if there is none. */
} qrsnet_summary;

/** Makes `summary` that of no signal. `size` is `sizeof *summary`. */
QRSNET_API void qrsnet_summary_init(qrsnet_summary *summary, size_t size);

/** The result of qrsnet_analyze(). It never changes, so any number of threads may read it.
 * What it lends lasts until it is freed. Its beats, classes and waves have the same rows.
 */
typedef struct qrsnet_analysis qrsnet_analysis;

/** Detects, classifies and delineates the beats of `signal`, names its rhythms, and sums it up.
 * With the built-in models the signal is copied only to rid it of heavy mains hum: otherwise memory
 * grows only with the beats. For a recording that is too long to hold, see spool.h.
 * @param signal any unit and polarity; one without beats, or without samples, is no error
 * @param options NULL for the defaults
 * @param[out] analysis a new result, which the caller frees
 */
QRSNET_API qrsnet_status qrsnet_analyze(const qrsnet_signal *signal,
                                        const qrsnet_analyze_options *options,
                                        qrsnet_analysis **analysis);

/** Releases the result. */
QRSNET_API void qrsnet_analysis_free(qrsnet_analysis *analysis);

/** The beats with their confidence, and the unusable spans. */
QRSNET_API const qrsnet_beats *qrsnet_analysis_beats(const qrsnet_analysis *analysis);

/** The beats' classes. An untrusted beat is Q, with a probability of 0. */
QRSNET_API const qrsnet_classes *qrsnet_analysis_classes(const qrsnet_analysis *analysis);

/** The beats' waves and intervals. RR and QTc are NaN where the interval is not known: beside an
 * untrusted beat, or where another beat could hide in it.
 */
QRSNET_API const qrsnet_waves *qrsnet_analysis_waves(const qrsnet_analysis *analysis);

/** For each beat, 1 if it is trusted, and 0 if noise may have made it or its label. */
QRSNET_API const uint8_t *qrsnet_analysis_trusted(const qrsnet_analysis *analysis);

/** The number of untrusted spans: the stretches, outside the unusable ones, that were set aside. */
QRSNET_API size_t qrsnet_analysis_untrusted_count(const qrsnet_analysis *analysis);

/** Gives untrusted span number `index`: its first sample, and the one after its last. */
QRSNET_API qrsnet_status qrsnet_analysis_untrusted(const qrsnet_analysis *analysis, size_t index,
                                                   int64_t *start, int64_t *end);

/** The number of episodes. */
QRSNET_API size_t qrsnet_analysis_episode_count(const qrsnet_analysis *analysis);

/** Fills an initialised `episode` with number `index`. They are in the order of their starts. */
QRSNET_API qrsnet_status qrsnet_analysis_episode(const qrsnet_analysis *analysis, size_t index,
                                                 qrsnet_episode *episode);

/** Sentences that say why the result should be doubted and what to do, or NULL when `index` is
 * past the last. Show them to the reader.
 */
QRSNET_API const char *qrsnet_analysis_warning(const qrsnet_analysis *analysis, size_t index);

/** For each of the summary's pauses, the row of the beat that ends it. */
QRSNET_API const size_t *qrsnet_analysis_pauses(const qrsnet_analysis *analysis);

/** Fills an initialised `summary`. */
QRSNET_API qrsnet_status qrsnet_analysis_summary(const qrsnet_analysis *analysis,
                                                 qrsnet_summary *summary);

/** Fills an initialised `variability`, from the known intervals between two N beats that are no
 * pause, lack no beat, and whose marks noise has not displaced.
 */
QRSNET_API qrsnet_status qrsnet_analysis_variability(const qrsnet_analysis *analysis,
                                                     qrsnet_variability *variability);

/** The name of one of the figures above, or NULL when `index` is past the last. It ends in its
 * unit, as in "heart_rate_bpm" or "sdnn_ms". The string is static. Later versions may add figures.
 */
QRSNET_API const char *qrsnet_figure_name(size_t index);

/** The value of that figure, in the unit of its name; NaN when `index` is past the last.
 * With the names, this lists the summary and the variability as reports give them.
 */
QRSNET_API double qrsnet_analysis_figure(const qrsnet_analysis *analysis, size_t index);

QRSNET_END_DECLS
#endif
