#include "command.h"
#include "ec57.h"
#include "messages.h"
#include "names.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

typedef enum {
    FLAG,
    TEXT,
    POSITIVE,
    NOT_NEGATIVE,
    DURATION, /* whose value may be left out */
    JOBS,
    CHANNEL,
    HELP
} value_kind;

typedef struct {
    const char *name;
    char letter;
    unsigned group;
    value_kind kind;
    size_t offset;
    const char *value_name, *help;
} option;

#define AT(field) offsetof(settings, field)

static const option options[] = {
    {"channel", 'c', OPTIONS_SIGNAL, CHANNEL, AT(channels), "NAME|N",
     "the channel to use, counted from 0; repeat it for several"},
    {"all-leads", 'a', OPTIONS_SIGNAL, FLAG, AT(all_leads), NULL, "use every ECG lead together"},
    {"lead", 0, OPTIONS_WAVES, TEXT, AT(lead), "all",
     "measure the waves across every ECG lead, or every --channel"},
    {"rate", 'r', 0, POSITIVE, AT(rate), "HZ", "the sampling rate, where the file has none"},
    {"decimal", 0, 0, TEXT, AT(decimal), ".|,", "the decimal mark, where text is ambiguous"},
    {"simulate", 0, OPTIONS_SIGNAL, DURATION, AT(simulate), "SECONDS",
     "use a simulated ECG instead of a file (30 s)"},
    {"time-scale", 0, OPTIONS_SIGNAL, POSITIVE, AT(time_scale), "K",
     "the heart is K times faster than a human's; 6 for a mouse"},
    {"model", 'm', OPTIONS_MODEL, TEXT, AT(model.name), "NAME|FILE", "the model to use"},
    {"detector", 0, OPTIONS_DETECTOR, TEXT, AT(detector.name), "NAME|FILE",
     "the model that finds the beats"},
    {"delineator", 0, OPTIONS_SUMMARY, TEXT, AT(delineator.name), "NAME|FILE",
     "the model that finds the waves"},
    {"classifier", 0, OPTIONS_SUMMARY | OPTIONS_SCORING, TEXT, AT(classifier.name), "NAME|FILE",
     "the model that labels the beats"},
    {"beats", 'b', OPTIONS_GIVEN_BEATS, TEXT, AT(beats), "EXT|FILE",
     "take the beats from annotations; {} is the record's name"},
    {"reference", 0, OPTIONS_SCORING, TEXT, AT(reference), "EXT|FILE",
     "the true beats (atr, or those inside the file)"},
    {"window", 0, OPTIONS_SCORING, NOT_NEGATIVE, AT(window), "SECONDS",
     "how far a detection may lie from its beat (0.15)"},
    {"start", 0, OPTIONS_SCORING, NOT_NEGATIVE, AT(start), "SECONDS",
     "when scoring starts (0; 300 with --ec57)"},
    {"ec57", 0, OPTIONS_SCORING, FLAG, AT(ec57), NULL,
     "give the tables of ANSI/AAMI EC57: beats, runs, AF and VF"},
    {"pause", 0, OPTIONS_SUMMARY, POSITIVE, AT(pause), "SECONDS", "the shortest pause (2)"},
    {"bradycardia", 0, OPTIONS_SUMMARY, NOT_NEGATIVE, AT(bradycardia), "BPM",
     "a slower rate is bradycardia (50)"},
    {"tachycardia", 0, OPTIONS_SUMMARY, POSITIVE, AT(tachycardia), "BPM",
     "a faster rate is tachycardia (100)"},
    {"sinus-only", 0, OPTIONS_SUMMARY, FLAG, AT(sinus_only), NULL,
     "keep atrial fibrillation out of the variability"},
    {"format", 'f', 0, TEXT, AT(format_name), "FORMAT", "the output's format:"},
    {"table", 't', 0, TEXT, AT(table), "NAME", "what CSV holds:"},
    {"output", 'o', 0, TEXT, AT(output), "FILE", "write here, in the format of its extension"},
    {"output-dir", 'd', OPTIONS_FILE_EACH, TEXT, AT(output_folder), "DIR",
     "write a file for each input here"},
    {"annotator", 0, OPTIONS_ANNOTATE, TEXT, AT(annotator), "EXT",
     "the extension of WFDB annotation files (qrs)"},
    {"with-file", 'H', 0, FLAG, AT(with_file), NULL, "write as for several files, even for one"},
    {"force", 0, 0, FLAG, AT(force), NULL, "replace any existing file"},
    {"jobs", 'j', 0, JOBS, AT(jobs), "N", "work on N threads (1); 0 for one a processor"},
    {"quiet", 'q', 0, FLAG, AT(quiet), NULL, "print only warnings and errors"},
    {"help", 'h', 0, HELP, 0, NULL, "print this help"},
};

enum {
    OPTION_COUNT = sizeof options / sizeof *options,
    FIRST_CODE = 256, /* getopt's code for a long option is this and its index */
    MOST_JOBS = 256,
    EC57_START = 300, /* s */
    SIMULATED_SECONDS = 30,
    MOST_SIMULATED_SECONDS = 864000
};

static bool takes(const command *chosen, const option *candidate)
{
    if (candidate->offset == AT(table))
        return *chosen->tables != '\0';
    return candidate->group == 0 || (candidate->group & chosen->options) != 0;
}

const char *extension_for(output_format format)
{
    static const char *const extensions[] = {
        [FORMAT_CSV] = "csv", [FORMAT_JSON] = "json", [FORMAT_HTML] = "html"};
    return extensions[format];
}

static const char *formats_of(const command *chosen)
{
    if (chosen->format == FORMAT_HTML)
        return "html";
    return chosen->options & OPTIONS_ANNOTATE ? "csv|json|wfdb" : "csv|json";
}

static void print_help(const command *chosen)
{
    printf("Usage: qrsnet %s [OPTION]... FILE...\n\n%s\n\nOptions:\n", chosen->name,
           chosen->details);
    for (const option *o = options; o < options + OPTION_COUNT; o++) {
        if (!takes(chosen, o))
            continue;
        char letter[] = {'-', o->letter, ',', '\0'}, usage[64];
        snprintf(usage, sizeof usage, o->kind == DURATION ? "--%s[=%s]" : "--%s %s", o->name,
                 o->value_name == NULL ? "" : o->value_name);
        printf("  %3s %-23s %s", o->letter != 0 ? letter : "", usage, o->help);
        if (o->offset == AT(format_name) || o->offset == AT(table))
            printf(" %s", o->offset == AT(table) ? chosen->tables : formats_of(chosen));
        putchar('\n');
    }
}

static bool store_number(const option *o, const char *text, void *field)
{
    char *end = NULL;
    const double value = strtod(text, &end);
    const bool zero_serves = o->kind == NOT_NEGATIVE || o->kind == JOBS;
    if (end == text || *end != '\0' || !isfinite(value) || value < 0 ||
        (value == 0 && !zero_serves))
        return complain("--%s takes a number %s, not '%s'", o->name,
                        zero_serves ? "from 0 up" : "above 0", text);
    if (o->kind == DURATION && value > MOST_SIMULATED_SECONDS)
        return complain("--%s takes at most %d seconds", o->name, MOST_SIMULATED_SECONDS);
    if (o->kind != JOBS) {
        *(double *)field = value;
        return true;
    }
    if (value != floor(value) || value > MOST_JOBS)
        return complain("--%s takes a whole number up to %d, not '%s'", o->name, MOST_JOBS, text);
    const double processors = fmin(fmax((double)sysconf(_SC_NPROCESSORS_ONLN), 1), MOST_JOBS);
    *(size_t *)field = (size_t)(value > 0 ? value : processors);
    return true;
}

static bool store(const option *o, const char *text, settings *given)
{
    void *field = (char *)given + o->offset;
    if (o->kind == FLAG) {
        *(bool *)field = true;
    } else if (o->kind == TEXT) {
        *(const char **)field = text;
    } else if (o->kind == CHANNEL) {
        if (given->channels.count == QRSNET_MAX_LEADS)
            return complain("at most %d channels can be used together", QRSNET_MAX_LEADS);
        given->channels.names[given->channels.count++] = text;
    } else if (text == NULL) {
        *(double *)field = SIMULATED_SECONDS;
    } else {
        return store_number(o, text, field);
    }
    return true;
}

/* The place of `word` in a list with '|' between its words, or -1. */
static int find_word(const char *list, const char *word)
{
    for (int place = 0; *list != '\0'; place++) {
        const size_t length = strcspn(list, "|");
        if (length == strlen(word) && strncasecmp(list, word, length) == 0)
            return place;
        list += length + (list[length] == '|');
    }
    return -1;
}

static bool settle_format(const command *chosen, settings *given)
{
    const char *name = given->format_name;
    if (name == NULL && given->output != NULL) {
        const char *extension = extension_of(given->output);
        extension += *extension == '.';
        name = find_word("csv|json", extension) >= 0      ? extension
               : find_word("atr|qrs|ann", extension) >= 0 ? "wfdb"
                                                          : NULL;
    }
    if (name == NULL && (given->annotator != NULL || given->table != NULL))
        name = given->annotator != NULL ? "wfdb" : "csv";
    const int place = name == NULL ? (int)chosen->format : find_word(formats_of(chosen), name);
    if (place < 0)
        return complain("%s writes %s, not '%s'", chosen->name, formats_of(chosen), name);
    given->format = chosen->format == FORMAT_HTML ? FORMAT_HTML : (output_format)place;
    if (given->format == FORMAT_HTML && given->file_count > 1 && given->output_folder == NULL)
        return complain("a report holds one record: use --output-dir for several");
    if (given->table != NULL && find_word(chosen->tables, given->table) < 0)
        return complain("%s has the tables %s, not '%s'", chosen->name, chosen->tables,
                        given->table);
    if (given->format != FORMAT_WFDB)
        return true;
    if (given->output != NULL && given->file_count > 1)
        return complain("an annotation file holds one record: use --output-dir for several");
    if (given->output == NULL && given->output_folder == NULL)
        given->output_folder = ".";
    return true;
}

static bool settle_ec57(settings *given)
{
    if (isnan(given->start))
        given->start = given->ec57 ? EC57_START : 0;
    const bool is_its_table = given->table != NULL && find_word(EC57_TABLES, given->table) >= 0;
    if (!given->ec57)
        return !is_its_table || complain("the table '%s' needs --ec57", given->table);
    if (given->table != NULL && !is_its_table)
        return complain("--ec57 has the tables " EC57_TABLES ", not '%s'", given->table);
    if (given->simulate > 0)
        return complain("--ec57 needs a record with reference annotations, not --simulate");
    if (given->beats != NULL && (given->model.name != NULL || given->classifier.name != NULL))
        return complain("--ec57 scores --beats as they are, and so takes no model with them");
    given->table = is_its_table ? given->table : "ec57";
    given->detector = given->model;
    given->model.name = NULL;
    return true;
}

static bool check_together(const command *chosen, settings *given)
{
    static char simulated[] = "simulated", *simulated_list[] = {simulated};
    if (given->simulate > 0) {
        if (given->file_count > 0 || given->channels.count > 0)
            return complain("--simulate takes no file and no channel; give a length as "
                            "--simulate=SECONDS");
        given->files = simulated_list;
        given->file_count = 1;
    }
    if (given->file_count == 0 && chosen->run == NULL)
        return complain("name a file, '-' for standard input, or try --simulate");
    if (given->output != NULL && given->output_folder != NULL)
        return complain("--output and --output-dir exclude each other");
    if (given->all_leads && given->channels.count > 0)
        return complain("--all-leads and --channel exclude each other");
    if (given->lead != NULL && find_word("all", given->lead) < 0)
        return complain(
            "--lead takes 'all', not '%s': to delineate one lead, name it with --channel",
            given->lead);
    given->all_leads |= given->lead != NULL && given->channels.count == 0;
    if (given->decimal != NULL && find_word(".|,", given->decimal) < 0)
        return complain("--decimal takes '.' or ',', not '%s'", given->decimal);
    if (!settle_format(chosen, given) || !settle_ec57(given))
        return false;
    if (given->output != NULL && strcmp(given->output, "-") == 0)
        given->output = given->format == FORMAT_WFDB ? "/dev/stdout" : NULL;
    given->with_file |= given->output_folder == NULL && given->file_count > 1;
    given->with_file |= chosen->finish != NULL;
    return true;
}

static const option *option_with(int code)
{
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (code == FIRST_CODE + (int)i || code == options[i].letter)
            return &options[i];
    return NULL;
}

bool parse_settings(const command *chosen, int count, char **arguments, settings *given,
                    int *exit_status)
{
    struct option known[OPTION_COUNT + 1] = {0};
    char letters[2 * OPTION_COUNT + 2] = "-", *letter = letters + 1; /* files come as code 1 */
    for (size_t i = 0, taken = 0; i < OPTION_COUNT; i++) {
        const option *o = &options[i];
        const int value = o->value_name == NULL ? no_argument
                          : o->kind == DURATION ? optional_argument
                                                : required_argument;
        if (!takes(chosen, o))
            continue;
        known[taken++] = (struct option){o->name, value, NULL, FIRST_CODE + (int)i};
        if (o->letter != 0)
            *letter++ = o->letter;
        if (o->letter != 0 && value != no_argument)
            *letter++ = ':';
    }

    static char program[] = "qrsnet"; /* for getopt's own messages */
    arguments[0] = program;
    *given = (settings){.files = arguments + 1,
                        .time_scale = 1,
                        .pause = 2,
                        .bradycardia = 50,
                        .tachycardia = 100,
                        .window = 0.15,
                        .start = NAN,
                        .jobs = 1};
    bool good = true;
    for (int code = 0;
         good && (code = getopt_long(count, arguments, letters, known, NULL)) != -1;) {
        const option *o = option_with(code);
        if (o != NULL && o->kind == HELP) {
            print_help(chosen);
            *exit_status = EXIT_SUCCESS;
            return false;
        }
        if (code == 1)
            given->files[given->file_count++] = optarg;
        else
            good = o != NULL && store(o, optarg, given);
    }
    for (int i = optind; good && i < count; i++)
        given->files[given->file_count++] = arguments[i];
    if (good && check_together(chosen, given))
        return true;
    fprintf(stderr, "Try 'qrsnet %s --help'.\n", chosen->name);
    *exit_status = EXIT_USAGE;
    return false;
}
