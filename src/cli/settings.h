/* What the command line asks for. */
#ifndef CLI_SETTINGS_H
#define CLI_SETTINGS_H

#include <qrsnet/model.h>
#include <qrsnet/signal.h>
#include <stdbool.h>

enum {
    EXIT_USAGE = 2
};

typedef enum {
    FORMAT_CSV,
    FORMAT_JSON,
    FORMAT_WFDB,
    FORMAT_HTML
} output_format;

/* Groups of options. Every command takes those of group 0. */
enum {
    OPTIONS_SIGNAL = 1 << 0,
    OPTIONS_MODEL = 1 << 1,
    OPTIONS_DETECTOR = 1 << 2,
    OPTIONS_GIVEN_BEATS = 1 << 3,
    OPTIONS_FILE_EACH = 1 << 4,
    OPTIONS_ANNOTATE = 1 << 5,
    OPTIONS_SCORING = 1 << 6,
    OPTIONS_SUMMARY = 1 << 7,
    OPTIONS_WAVES = 1 << 8
};

typedef struct {
    const char *name; /* NULL for the built-in one */
    qrsnet_model *loaded;
} model_choice;

typedef struct {
    const char *names[QRSNET_MAX_LEADS];
    size_t count;
} channel_list;

typedef struct {
    char **files;
    size_t file_count;
    double simulate; /* seconds, or 0 */

    channel_list channels;
    bool all_leads;
    const char *lead; /* "all", or NULL to delineate the first */
    double rate;      /* 0 for the file's own */
    const char *decimal;
    double time_scale, pause, bradycardia, tachycardia;
    bool sinus_only;
    model_choice model, detector, delineator, classifier;

    const char *beats, *reference; /* annotation files */
    double window, start;
    bool ec57;

    const char *format_name, *table, *output, *output_folder, *annotator;
    output_format format;
    bool with_file, force, quiet;
    size_t jobs;
} settings;

/* Without its dot; NULL for WFDB annotations, which have no fixed one. */
const char *extension_for(output_format format);

struct command;

/* False if the program should end with `*exit_status`, as after --help or a mistake.
 * `arguments[0]` is the command's name. */
bool parse_settings(const struct command *chosen, int count, char **arguments, settings *given,
                    int *exit_status);

#endif
