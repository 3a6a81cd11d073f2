/** @file
 * Reading recordings in pieces: WFDB, EDF, EDF+, BDF, WAV, HL7 aECG, MATLAB, text (with gzip and
 * BIDS) and TELE files. doc/formats.md has the rules and limits of each.
 */
#ifndef QRSNET_RECORDING_H
#define QRSNET_RECORDING_H

#include <qrsnet/annotations.h>
#include <qrsnet/spool.h>

QRSNET_BEGIN_DECLS

/** An open recording. The strings that it lends are UTF-8, and last until it is freed. */
typedef struct qrsnet_recording qrsnet_recording;

/** Options of qrsnet_recording_open(). */
typedef struct qrsnet_recording_options {
    size_t struct_size; /**< Set by qrsnet_recording_options_init(). */
    /** Samples a second, or 0 (the default) for the file's own. It overrules the file's. */
    double rate;
    qrsnet_progress_fn progress; /**< Called while text or XML is parsed. NULL by default. */
    void *progress_context;      /**< Passed to `progress`. */
    /** The decimal mark of a text file: '.', ',' or 0 (the default) to tell it from the file. */
    int32_t decimal_mark;
    int32_t reserved; /**< Leave at 0. */
} qrsnet_recording_options;

/** Fills in the defaults. `size` is `sizeof *options`. */
QRSNET_API void qrsnet_recording_options_init(qrsnet_recording_options *options, size_t size);

/** What a recording says about one channel. */
typedef struct qrsnet_channel {
    size_t struct_size; /**< Set by qrsnet_channel_init(). */
    const char *name;   /**< "" if it has none. */
    const char *unit;   /**< Such as "mV"; "" if it has none. */
    const char *fault;  /**< Why this channel cannot be read, or "" if it can. */
    double rate;        /**< This channel's own samples a second. */
    int64_t length;     /**< Its samples, counting those in gaps. */
    int32_t is_ecg;     /**< Nonzero if its name makes it an ECG lead. */
    int32_t reserved;   /**< Always 0. */
} qrsnet_channel;

/** Prepares `channel` for qrsnet_recording_channel(). `size` is `sizeof *channel`. */
QRSNET_API void qrsnet_channel_init(qrsnet_channel *channel, size_t size);

/** Opens a recording, which the caller frees. The format is told from the contents.
 * @param path a file, or a record's name without its extension
 * @param options NULL for the defaults
 * @param[out] recording the new handle
 */
QRSNET_API qrsnet_status qrsnet_recording_open(const char *path,
                                               const qrsnet_recording_options *options,
                                               qrsnet_recording **recording);

/** The same for text, aECG, EDF or WAV on a file descriptor, such as 0 for standard input. Text and
 * aECG may come through a pipe, and are read to their end. The descriptor stays the caller's, who
 * may close it after the call. `name` stands for it in messages.
 */
QRSNET_API qrsnet_status qrsnet_recording_open_descriptor(int descriptor, const char *name,
                                                          const qrsnet_recording_options *options,
                                                          qrsnet_recording **recording);

/** Closes the recording. */
QRSNET_API void qrsnet_recording_free(qrsnet_recording *recording);

/** "WFDB", "EDF", "EDF+", "BDF", "BDF+", "WAV", "aECG", "MATLAB", "TELE" or "text". Later versions
 * may add names. */
QRSNET_API const char *qrsnet_recording_format(const qrsnet_recording *recording);

/** The number of channels. Columns of time and channels of annotations are not among them. */
QRSNET_API size_t qrsnet_recording_channel_count(const qrsnet_recording *recording);

/** Fills an initialised `channel` with the description of number `index`, counted from 0. */
QRSNET_API qrsnet_status qrsnet_recording_channel(const qrsnet_recording *recording, size_t index,
                                                  qrsnet_channel *channel);

/** Finds a channel by `name`, in any letter case, or the first ECG lead if `name` is NULL.
 * If the names do not settle it, the error text lists the channels.
 */
QRSNET_API qrsnet_status qrsnet_recording_find_channel(const qrsnet_recording *recording,
                                                       const char *name, size_t *index);

/** Reads samples in physical units. Invalid samples, gaps in time and positions past a channel's
 * length are NaN. Any order of reads works; rising order is the fastest.
 * @param recording the open recording
 * @param channels the indices of channels that have one rate
 * @param channel_count how many there are
 * @param start the first sample to read
 * @param count how many to read from each channel
 * @param[out] samples room for `count` rows of `channel_count` values
 */
QRSNET_API qrsnet_status qrsnet_recording_read(qrsnet_recording *recording, const size_t *channels,
                                               size_t channel_count, int64_t start, size_t count,
                                               double *samples);

/** The number of samples, from `start` on, that lie in a gap in time of all of `channels`. They
 * would be read as NaN, so they need not be read. 0 if any argument is wrong.
 */
QRSNET_API size_t qrsnet_recording_gap(const qrsnet_recording *recording, const size_t *channels,
                                       size_t channel_count, int64_t start);

/** Reads whole channels into a new spool, which the caller frees.
 * @param recording the open recording
 * @param channels the indices of channels that have one rate
 * @param channel_count how many there are
 * @param progress may be NULL
 * @param context passed to `progress`
 * @param[out] spool as long as the longest of the channels
 */
QRSNET_API qrsnet_status qrsnet_recording_spool(qrsnet_recording *recording, const size_t *channels,
                                                size_t channel_count, qrsnet_progress_fn progress,
                                                void *context, qrsnet_spool **spool);

/** The number of faults that opening passed over, such as a signal file that ends early. */
QRSNET_API size_t qrsnet_recording_warning_count(const qrsnet_recording *recording);

/** The sentence for one of them, or NULL if there is no such warning. */
QRSNET_API const char *qrsnet_recording_warning(const qrsnet_recording *recording, size_t index);

QRSNET_END_DECLS
#endif
