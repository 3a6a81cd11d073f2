/** @file
 * The stages of delineation by themselves: a network's input, its output, and waves from that.
 */
#ifndef QRSNET_WAVE_STAGES_H
#define QRSNET_WAVE_STAGES_H

#include <qrsnet/delineate.h>

QRSNET_BEGIN_DECLS

#define QRSNET_WAVE_RATE 250  /**< The rate at which both delineators work, in Hz. */
#define QRSNET_WAVE_CLASSES 4 /**< Probabilities a sample: no wave, P, QRS and T. */

/** The built-in delineator's input, from one lead at QRSNET_WAVE_RATE.
 * The baseline is taken off, and the rest is scaled by the surrounding 4 s and compressed. Unit,
 * offset and polarity do not change the result. A missing sample gives 0.
 * @param samples `length` samples
 * @param length the number of samples
 * @param[out] input room for `length` numbers
 */
QRSNET_API qrsnet_status qrsnet_delineator_input(const double *samples, size_t length,
                                                 float *input);

/** The same for DENS-ECG, which is band-passed from 0.5 to 40 Hz and not compressed. */
QRSNET_API qrsnet_status qrsnet_dens_input(const double *samples, size_t length, float *input);

/** The probability of each class at each sample of a lead; NaN where samples are missing.
 * @param model as for qrsnet_delineate()
 * @param signal any rate, unit and polarity
 * @param options NULL for the defaults; QRSNET_ALL_LEADS is refused
 * @param[out] probabilities room for `signal->length` rows of QRSNET_WAVE_CLASSES
 */
QRSNET_API qrsnet_status qrsnet_wave_probabilities(const qrsnet_model *model,
                                                   const qrsnet_signal *signal,
                                                   const qrsnet_delineate_options *options,
                                                   float *probabilities);

/** The last stage of qrsnet_delineate(), on probabilities from any source.
 * @param probabilities `signal->length` rows of QRSNET_WAVE_CLASSES, each 0 to 1, or NaN
 * @param signal the samples, on which the peaks are placed
 * @param beats as for qrsnet_delineate()
 * @param beat_count the number of beats
 * @param options NULL for the defaults; QRSNET_ALL_LEADS is refused
 * @param[out] waves a new table, which the caller frees
 */
QRSNET_API qrsnet_status qrsnet_waves_from_probabilities(const float *probabilities,
                                                         const qrsnet_signal *signal,
                                                         const int64_t *beats, size_t beat_count,
                                                         const qrsnet_delineate_options *options,
                                                         qrsnet_waves **waves);

QRSNET_END_DECLS
#endif
