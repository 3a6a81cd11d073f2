/* `detect --model live` on a pipe: each beat is printed as it happens. The library's reader gets
 * the first lines as a file, and chooses the leads as it always does. The columns that hold their
 * values are then followed row by row. */
#include "command.h"
#include "messages.h"
#include "rows.h"

#include <errno.h>
#include <math.h>
#include <qrsnet/stream.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FIRST_LINES = 16,
    MOST_FIRST_LINES = 4096,
    MOST_CELLS = 1024
};

typedef struct {
    task work;
    FILE *pipe;
    FILE *spool; /* stands in for standard input, and has the lines that are kept */
    lines kept;
    dialect written;
    size_t columns[QRSNET_MAX_LEADS];
    qrsnet_stream *stream;
    writer out;
} follower;

typedef enum {
    UNDECIDED,
    FOLLOWABLE,
    REFUSED
} verdict;

bool is_live_pipe(const command *chosen, const settings *given)
{
    struct stat input;
    return chosen == &detect_command && given->simulate == 0 && given->file_count == 1 &&
           strcmp(given->files[0], "-") == 0 &&
           strcmp(qrsnet_model_method(given->model.loaded), "live") == 0 && given->rate > 0 &&
           given->format == FORMAT_CSV && given->output == NULL && given->output_folder == NULL &&
           (given->table == NULL || strcmp(given->table, "beats") == 0) &&
           fstat(STDIN_FILENO, &input) == 0 && !S_ISREG(input.st_mode);
}

static bool spool_kept(follower *self)
{
    rewind(self->spool);
    return fwrite(self->kept.text, 1, self->kept.size, self->spool) == self->kept.size &&
           fflush(self->spool) == 0 && lseek(STDIN_FILENO, 0, SEEK_SET) == 0;
}

/* Too few lines may be refused, or leave the choice of a lead open, and that is no error yet. */
static bool opens_silently(const settings *given)
{
    const qrsnet_recording_options options = recording_options(given);
    qrsnet_recording *recording = NULL;
    size_t channel = 0;
    const bool opens =
        qrsnet_recording_open_descriptor(STDIN_FILENO, "", &options, &recording) == QRSNET_OK &&
        (given->channels.count > 0 ||
         qrsnet_recording_find_channel(recording, NULL, &channel) == QRSNET_OK);
    qrsnet_recording_free(recording);
    return opens && lseek(STDIN_FILENO, 0, SEEK_SET) == 0;
}

static bool column_holds(const follower *self, const char *line, size_t column, size_t lead)
{
    const qrsnet_signal *signal = &self->work.signal;
    bool has_number = false;
    for (size_t row = 0; row < signal->length; row++, line = line_after(line, &self->kept)) {
        double expected = NAN;
        qrsnet_spool_read(self->work.spool, lead, row, 1, &expected);
        double value = NAN;
        read_cell(line, self->written, column, &value);
        if (isnan(expected) ? !isnan(value) : !(fabs(value - expected) <= 1e-12 * fabs(expected)))
            return false;
        has_number |= !isnan(value);
    }
    return has_number;
}

/* Whether each lead is in just one column of the lines from `first` on. */
static bool find_columns(follower *self, const char *first)
{
    for (size_t lead = 0; lead < self->work.signal.leads; lead++) {
        size_t found = 0;
        for (size_t column = 0; column < MOST_CELLS; column++) {
            if (column_holds(self, first, column, lead)) {
                self->columns[lead] = column;
                found++;
            }
        }
        if (found != 1)
            return false;
    }
    return true;
}

static verdict judge_first_lines(follower *self)
{
    static const dialect dialects[] = {{',', '.'},  {';', '.'}, {';', ','}, {'\t', '.'},
                                       {'\t', ','}, {' ', '.'}, {' ', ','}};
    task *work = &self->work;
    if (!spool_kept(self) || !opens_silently(work->given))
        return UNDECIDED;
    task_release(work);
    *work = (task){.given = work->given, .name = work->name};
    if (!task_open(work) || !task_load(work))
        return REFUSED;
    if (work->signal.length > self->kept.count || work->signal.length < FIRST_LINES / 2)
        return UNDECIDED;
    const char *first = self->kept.text;
    for (size_t i = work->signal.length; i < self->kept.count; i++)
        first = line_after(first, &self->kept);
    for (size_t i = 0; i < sizeof dialects / sizeof *dialects; i++) {
        self->written = dialects[i];
        if (find_columns(self, first))
            return FOLLOWABLE;
    }
    return UNDECIDED;
}

static verdict read_first_lines(follower *self)
{
    verdict found = UNDECIDED;
    for (size_t wanted = FIRST_LINES; found == UNDECIDED && wanted <= MOST_FIRST_LINES;
         wanted *= 2) {
        while (self->kept.count < wanted)
            if (!read_line(self->pipe, &self->kept))
                return UNDECIDED;
        found = judge_first_lines(self);
    }
    return found;
}

static qrsnet_status print_beat(void *context, int64_t sample, float confidence)
{
    follower *self = context;
    qrsnet_beats_clear(self->work.beats);
    const qrsnet_status status = qrsnet_beats_add(self->work.beats, sample, confidence);
    write_beats(&self->work, self->work.beats, NULL, NULL, &self->out);
    return fflush(stdout) == 0 ? status : QRSNET_ERROR_IO;
}

static qrsnet_status note_span(void *context, int64_t start, int64_t end, qrsnet_cause cause)
{
    const task *work = &((const follower *)context)->work;
    if (!work->given->quiet)
        say("%s: %.3f to %.3f s are unusable: %s", work->name, (double)start / work->signal.rate,
            (double)end / work->signal.rate, qrsnet_cause_name(cause));
    return QRSNET_OK;
}

/* A garbled row must not end the monitoring. */
static qrsnet_status push_line(follower *self, const qrsnet_listener *listener)
{
    double row[QRSNET_MAX_LEADS];
    qrsnet_signal block;
    qrsnet_signal_init(&block, sizeof block);
    block.leads = self->work.signal.leads;
    block.samples = row;
    block.length = 1;
    for (size_t lead = 0; lead < block.leads; lead++)
        if (!read_cell(self->kept.text, self->written, self->columns[lead], &row[lead]))
            say("%s: warning: line %zu has no number in column %zu, so that sample is missing",
                self->work.name, self->kept.count, self->columns[lead] + 1);
    return qrsnet_stream_push(self->stream, &block, listener);
}

static bool follow_rows(follower *self)
{
    task *work = &self->work;
    const qrsnet_detect_options options = task_detect_options(work);
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, NULL);
    listener.context = self;
    listener.beat = print_beat;
    listener.unusable = note_span;
    if (!task_check(work, qrsnet_beats_create(&work->beats)) ||
        !task_check(work, qrsnet_stream_create(work->given->model.loaded, work->signal.rate,
                                               work->signal.leads, &options, &self->stream)))
        return false;
    if (!work->given->quiet)
        say("%s: each row is taken as the next sample; any time stamps are not read", work->name);
    self->out = writer_create(stdout, work->given, detect_command.tables);
    writer_begin_file(&self->out, work->name);
    write_beats(work, work->beats, NULL, NULL, &self->out);
    fflush(stdout);
    qrsnet_status status = qrsnet_stream_push(self->stream, &work->signal, &listener);
    for (self->kept.size = 0; status == QRSNET_OK && read_line(self->pipe, &self->kept);
         self->kept.size = 0)
        status = push_line(self, &listener);
    if (status == QRSNET_OK)
        status = qrsnet_stream_flush(self->stream, &listener);
    if (ferror(stdout))
        return complain("cannot write to standard output: %s", strerror(errno));
    if (status == QRSNET_OK && !feof(self->pipe))
        return complain("%s: line %zu is too long, or cannot be read", work->name,
                        self->kept.count + 1);
    return task_check(work, status);
}

static int read_to_the_end(follower *self)
{
    if (!feof(self->pipe))
        say("%s: warning: it is no plain table of samples, so its beats come once it ends",
            self->work.name);
    bool good = spool_kept(self) && fseek(self->spool, 0, SEEK_END) == 0;
    char bytes[BUFSIZ];
    for (size_t count = 0; good && (count = fread(bytes, 1, sizeof bytes, self->pipe)) > 0;)
        good = fwrite(bytes, 1, count, self->spool) == count;
    if (good && !ferror(self->pipe) && fflush(self->spool) == 0 &&
        lseek(STDIN_FILENO, 0, SEEK_SET) == 0)
        return run_batch(&detect_command, self->work.given);
    say("cannot copy standard input to a temporary file: %s", strerror(errno));
    return EXIT_FAILURE;
}

static int follow(follower *self)
{
    if (self->pipe == NULL || self->spool == NULL || dup2(fileno(self->spool), STDIN_FILENO) < 0) {
        say("cannot open standard input and a temporary file: %s", strerror(errno));
        return EXIT_FAILURE;
    }
    const verdict found = read_first_lines(self);
    if (found == UNDECIDED)
        return read_to_the_end(self);
    return found == FOLLOWABLE && follow_rows(self) ? EXIT_SUCCESS : EXIT_FAILURE;
}

int follow_pipe(const settings *given)
{
    follower self = {.work = {.given = given, .name = given->files[0]},
                     .pipe = fdopen(dup(STDIN_FILENO), "rb"),
                     .spool = tmpfile()};
    const int status = follow(&self);
    qrsnet_stream_free(self.stream);
    task_release(&self.work);
    free(self.kept.text);
    if (self.pipe != NULL)
        fclose(self.pipe);
    if (self.spool != NULL)
        fclose(self.spool);
    return status;
}
