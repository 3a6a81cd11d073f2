#include "command.h"
#include "messages.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

static const command *const commands[] = {&detect_command,  &delineate_command, &classify_command,
                                          &analyze_command, &eval_command,      &info_command,
                                          &report_command};

enum {
    COMMAND_COUNT = sizeof commands / sizeof(const command *)
};

static void print_usage(FILE *stream)
{
    fputs(
        "Usage: qrsnet COMMAND [OPTION]... FILE...\n"
        "       qrsnet --help | --version\n\n"
        "Finds, delineates and classifies heartbeats in an ECG. Not a certified medical device.\n\n"
        "Commands:\n",
        stream);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
    fputs(
        "\nA FILE is a WFDB record, an EDF, BDF, WAV, HL7 aECG, MATLAB, BIDS or text file,\n"
        "or '-' for standard input.\n"
        "Without one, try 'qrsnet detect --simulate'. 'qrsnet COMMAND --help' lists the options.\n",
        stream);
}

static bool load(model_choice *choice)
{
    return choice->name == NULL || qrsnet_model_load(choice->name, &choice->loaded) == QRSNET_OK ||
           complain("%s", qrsnet_last_error());
}

static int run(const command *chosen, int count, char **arguments)
{
    settings given;
    int status = EXIT_FAILURE;
    if (!parse_settings(chosen, count, arguments, &given, &status))
        return status;
    if (load(&given.model) && load(&given.detector) && load(&given.delineator) &&
        load(&given.classifier))
        status = is_live_pipe(chosen, &given) ? follow_pipe(&given) : run_batch(chosen, &given);
    qrsnet_model_free(given.model.loaded);
    qrsnet_model_free(given.detector.loaded);
    qrsnet_model_free(given.delineator.loaded);
    qrsnet_model_free(given.classifier.loaded);
    return status;
}

int main(int count, char **arguments)
{
    signal(SIGXFSZ, SIG_IGN); /* a file that grows too large is then an error like a full disk */
    if (count < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    const char *word = arguments[1];
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(word, commands[i]->name) == 0)
            return run(commands[i], count - 1, arguments + 1);
    if (strcmp(word, "--version") == 0) {
        printf("qrsnet %s\n", qrsnet_version());
    } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 ||
               strcmp(word, "help") == 0) {
        print_usage(stdout);
    } else {
        say("there is no command '%s'. Try 'qrsnet --help'.", word);
        return EXIT_USAGE;
    }
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
