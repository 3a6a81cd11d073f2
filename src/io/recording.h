/* What each format's reader fills in. */
#ifndef QN_IO_RECORDING_H
#define QN_IO_RECORDING_H

#include "core/system.h"
#include "io/bounds.h"
#include "io/lines.h"
#include "io/words.h"

#include <qrsnet/recording.h>

#define QN_HOW_TO_GIVE_RATE "give the rate (--rate, or fs= in Python)"

/* How likely a channel is to be an ECG lead. */
typedef enum {
    QN_OTHER_SIGNAL, /* something else, by its name or its values */
    QN_UNKNOWN_SIGNAL,
    QN_VOLTAGE,     /* no telling name, but the unit of an ECG */
    QN_CARDIAC,     /* called so, which a pulse wave may be too */
    QN_LIKELY_LEAD, /* by its samples */
    QN_FLAT_LEAD,   /* called an ECG, but with at most two values */
    QN_ECG_LEAD
} qn_signal_kind;

typedef struct {
    char *name, *unit;
    double rate;
    int64_t length;
    qn_signal_kind kind;
    qrsnet_status fault_status; /* with `fault`, what reading this channel gives */
    char *fault;
} qn_channel;

/* A piece of one channel, inside its length. `out` holds NaN until the reader writes it. */
typedef struct {
    size_t channel;
    int64_t start;
    size_t count;
    double *out;
    size_t stride;
} qn_request;

typedef qrsnet_status (*qn_read_fn)(void *reader, const qn_request *request);

enum {
    QN_MAX_WARNINGS = 16,
    QN_REQUEST_SAMPLES = 1 << 15 /* the most in one request */
};

struct qrsnet_recording {
    char *path;
    const char *format;
    qn_channel *channels;
    size_t channel_count, channel_capacity;
    char *warnings[QN_MAX_WARNINGS];
    size_t warning_count;

    void *reader;
    qn_read_fn read;
    /* The samples of a channel from `start` on that are in a gap. NULL if the format has none. */
    int64_t (*gap)(const void *reader, size_t channel, int64_t start);
    void (*close)(void *reader);
    /* NULL if the format holds no annotations. */
    qrsnet_status (*annotate)(void *reader, qrsnet_annotations *annotations);
};

qrsnet_status qn_recording_add_channel(qrsnet_recording *recording, const char *name,
                                       const char *unit, double rate, int64_t length);

/* Keeps the current error for whoever reads the latest channel, so that the others stay usable.
 * Only running out of memory is passed on. */
qrsnet_status qn_recording_defer_fault(qrsnet_recording *recording, qrsnet_status status);

qrsnet_status qn_recording_warn(qrsnet_recording *recording, const char *format, ...)
    QN_PRINTF(2, 3);

/* Puts the caller's rate in place of the file's. 0 changes nothing. */
qrsnet_status qn_recording_overrule_rate(qrsnet_recording *recording, double rate);

/* The part of `request` in the `length` samples from `start` on, counted from there. */
qn_request qn_request_within(const qn_request *request, int64_t start, int64_t length);

qn_signal_kind qn_signal_kind_of(const char *name, const char *unit);

/* The highest kind among the channels, the first channel of it, and how many more there are. */
qn_signal_kind qn_best_kind(const qrsnet_recording *recording, size_t *index, size_t *rivals);

/* Whether words say "ECG", name another sensor, or do neither (QN_UNKNOWN_SIGNAL). */
qn_signal_kind qn_signal_kind_of_words(const qn_words *words);

/* qrsnet_recording_open() for a file that may hold annotations alone. */
qrsnet_status qn_recording_open_annotated(const char *path, qrsnet_recording **recording);

/* The formats. A reader that fails leaves the cleaning up to qrsnet_recording_free(). */
qrsnet_status qn_wfdb_open(qrsnet_recording *recording, const char *header_path);

bool qn_is_edf(const qn_lines *lines);
qrsnet_status qn_edf_open(qrsnet_recording *recording, const qn_lines *lines);

qrsnet_status qn_text_open(qrsnet_recording *recording, const char *path, qn_lines *lines,
                           const qrsnet_recording_options *options);

bool qn_is_tele(const char *path, const qn_lines *lines);
qrsnet_status qn_tele_open(qrsnet_recording *recording, qn_lines *lines);

bool qn_is_wav(const qn_lines *lines);
qrsnet_status qn_wav_open(qrsnet_recording *recording, const qn_lines *lines);

bool qn_is_xml(const qn_lines *lines);
qrsnet_status qn_aecg_open(qrsnet_recording *recording, qn_lines *lines,
                           const qrsnet_recording_options *options);

bool qn_is_matlab(const char *path, const qn_lines *lines);
qrsnet_status qn_matlab_open(qrsnet_recording *recording, const char *path, const qn_lines *lines,
                             const qrsnet_recording_options *options);

/* Names the format of a file that is not text, if it is a known one. */
qrsnet_status qn_refuse_foreign(const char *path, const qn_lines *lines);

#endif
