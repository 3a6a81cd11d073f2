/** @file
 * The onset, peak and end of each beat's P wave, QRS complex and T wave, and their intervals.
 */
#ifndef QRSNET_DELINEATE_H
#define QRSNET_DELINEATE_H

#include <qrsnet/model.h>
#include <qrsnet/signal.h>

QRSNET_BEGIN_DECLS

/** The position of a point whose wave is absent. */
#define QRSNET_ABSENT (-1)

/** As an option's `lead`: each wave runs from its earliest onset to its latest end over the leads,
 * as a cardiograph measures it. Leads that are noisy, flat or missing at a beat are left out.
 */
#define QRSNET_ALL_LEADS SIZE_MAX

/** A point of a beat, in time order. Later versions may add values. */
typedef enum qrsnet_point {
    QRSNET_POINT_P_ON = 0,    /**< The P wave's onset. */
    QRSNET_POINT_P_PEAK = 1,  /**< Its peak, or its trough if it is inverted. */
    QRSNET_POINT_P_OFF = 2,   /**< Its end. */
    QRSNET_POINT_QRS_ON = 3,  /**< The QRS complex's onset. */
    QRSNET_POINT_BEAT = 4,    /**< The beat's own sample, as given or detected. Never absent. */
    QRSNET_POINT_QRS_OFF = 5, /**< The QRS complex's end, the J point. */
    QRSNET_POINT_T_ON = 6,    /**< The T wave's onset. */
    QRSNET_POINT_T_PEAK = 7,  /**< Its peak, or its trough if it is inverted. */
    QRSNET_POINT_T_OFF = 8    /**< Its end. */
} qrsnet_point;

/** An interval of a beat. Later versions may add values. */
typedef enum qrsnet_interval {
    QRSNET_INTERVAL_RR = 0,            /**< From the beat before. */
    QRSNET_INTERVAL_PR = 1,            /**< P onset to QRS onset. */
    QRSNET_INTERVAL_QRS = 2,           /**< QRS onset to QRS end. */
    QRSNET_INTERVAL_QT = 3,            /**< QRS onset to T end. */
    QRSNET_INTERVAL_QTC_BAZETT = 4,    /**< QT over the square root of RR. */
    QRSNET_INTERVAL_QTC_FRIDERICIA = 5 /**< QT over the cube root of RR. */
} qrsnet_interval;

/** "p_on", "p_peak", "p_off", "qrs_on", "sample", "qrs_off", "t_on", "t_peak" or "t_off";
 * NULL past the last point. The string is static.
 */
QRSNET_API const char *qrsnet_point_name(qrsnet_point point);

/** "rr", "pr", "qrs", "qt", "qtc_bazett" or "qtc_fridericia"; NULL past the last interval.
 * The string is static.
 */
QRSNET_API const char *qrsnet_interval_name(qrsnet_interval interval);

/** A table with a row a beat. It never changes, and lends its columns until it is freed.
 * The points that are present never go back in time, within a row or from row to row, and lie
 * inside the signal. A wave has all of its points or none.
 */
typedef struct qrsnet_waves qrsnet_waves;

/** Options of qrsnet_delineate(). */
typedef struct qrsnet_delineate_options {
    size_t struct_size; /**< Set by qrsnet_delineate_options_init(). */
    size_t lead;        /**< The lead to delineate, or QRSNET_ALL_LEADS; 0 by default. */
    /** How many times faster than a human's the heart's waves are; 1 by default. The signal is
     * analysed as if its rate were `rate / time_scale`. Intervals stay in true seconds. */
    double time_scale;
    /** The most threads to work on; 1 by default. The result does not depend on it. */
    size_t threads;
    qrsnet_progress_fn progress; /**< NULL by default. */
    void *progress_context;      /**< Passed to `progress`. */
} qrsnet_delineate_options;

/** Fills in the defaults. `size` is `sizeof *options`. */
QRSNET_API void qrsnet_delineate_options_init(qrsnet_delineate_options *options, size_t size);

/** Finds the waves of each beat, in one lead or across all. The working memory does not grow with
 * the signal.
 * A wave is absent if it is not seen, or if missing samples or an end of the signal cut it.
 * @param model a model whose task is "delineate", or NULL for the built-in delineator
 * @param signal any unit and polarity
 * @param beats strictly rising samples inside the signal, such as qrsnet_beats_samples() lends.
 *              A beat more than 50 ms outside any QRS complex gets no waves. NULL, with a
 *              `beat_count` of 0, gives an empty table.
 * @param beat_count the number of beats, and of rows in the result
 * @param options NULL for the defaults
 * @param[out] waves a new table, which the caller frees
 */
QRSNET_API qrsnet_status qrsnet_delineate(const qrsnet_model *model, const qrsnet_signal *signal,
                                          const int64_t *beats, size_t beat_count,
                                          const qrsnet_delineate_options *options,
                                          qrsnet_waves **waves);

/** Releases the table. */
QRSNET_API void qrsnet_waves_free(qrsnet_waves *waves);

/** The number of rows. */
QRSNET_API size_t qrsnet_waves_count(const qrsnet_waves *waves);

/** One point of each beat, as a sample index or QRSNET_ABSENT. NULL for an unknown point. */
QRSNET_API const int64_t *qrsnet_waves_points(const qrsnet_waves *waves, qrsnet_point point);

/** One interval of each beat, in seconds. NULL for an unknown interval.
 * It is NaN where a point is absent. RR and QTc are NaN for the first beat, and for a beat that
 * follows missing samples, which may hide another; with QRSNET_ALL_LEADS, unless a lead that is
 * not flat has them.
 */
QRSNET_API const double *qrsnet_waves_intervals(const qrsnet_waves *waves,
                                                qrsnet_interval interval);

QRSNET_END_DECLS
#endif
