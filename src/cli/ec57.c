#include "ec57.h"

#include "messages.h"

#include <math.h>
#include <qrsnet/annotate.h>

static const char classes[] = QRSNET_EC57_CLASSES;

/* Over the files, which are written one at a time. */
static qrsnet_ec57 *pooled;
static qrsnet_status pooling = QRSNET_OK;

bool ec57_annotate(task *work)
{
    if (work->given->beats != NULL)
        return task_open(work) &&
               task_load_annotations(work, work->given->beats, &work->annotations);
    return task_analyze(work) &&
           task_check(work, qrsnet_analysis_annotations(work->analysis, &work->annotations));
}

/* For a record whose header --rate overrules. The copy gets no rate of its own. */
static void move_to_our_time_base(const task *work, const qrsnet_annotations *from,
                                  qrsnet_annotation *item)
{
    item->sample = task_position(work, from, item->sample);
}

bool ec57_compare(task *work, const qrsnet_annotations *reference)
{
    qrsnet_ec57_options options;
    qrsnet_ec57_options_init(&options, sizeof options);
    options.window = work->given->window;
    options.start = work->given->start;

    qrsnet_annotations *truth = NULL, *test = NULL;
    qrsnet_status status = QRSNET_OK;
    if (work->stated_rate > 0)
        status = copy_annotations(work, reference, 0, move_to_our_time_base, &truth);
    if (status == QRSNET_OK && work->stated_rate > 0 && work->given->beats != NULL)
        status = copy_annotations(work, work->annotations, 0, move_to_our_time_base, &test);
    if (status == QRSNET_OK)
        status = qrsnet_ec57_compare(truth ? truth : reference, test ? test : work->annotations,
                                     work->signal.rate, (int64_t)work->signal.length, &options,
                                     &work->ec57);
    qrsnet_annotations_free(truth);
    qrsnet_annotations_free(test);
    return task_check(work, status);
}

/* An average has no amounts of its own. */
static void write_measures(const qrsnet_ec57 *tables, bool average, writer *out)
{
    static const char *const columns[] = {"measure", "tp_reference", "fn",      "tp_test", "fp",
                                          "se_pct",  "ppv_pct",      "fpr_pct", NULL};
    if (!table_begin(out, "ec57", columns, false))
        return;
    for (size_t measure = 0; qrsnet_ec57_measure_name(measure) != NULL; measure++) {
        qrsnet_ec57_score score;
        qrsnet_ec57_score_init(&score, sizeof score);
        qrsnet_ec57_get_score(tables, measure, &score);
        const bool is_time =
            measure == QRSNET_EC57_AF_DURATION || measure == QRSNET_EC57_VF_DURATION;
        const double amounts[] = {score.reference_positives, score.false_negatives,
                                  score.test_positives, score.false_positives};
        const double shares[][2] = {
            {score.sensitivity, score.average_sensitivity},
            {score.positive_predictivity, score.average_positive_predictivity},
            {score.false_positive_rate, score.average_false_positive_rate}};
        put_text(out, qrsnet_ec57_measure_name(measure));
        for (size_t i = 0; i < sizeof amounts / sizeof *amounts; i++)
            put_number(out, average ? NAN : amounts[i], is_time ? TIME_DECIMALS : 0);
        for (size_t i = 0; i < sizeof shares / sizeof *shares; i++)
            put_number(out, 100 * shares[i][average], 3);
    }
    table_end(out);
}

static void write_matrix(const qrsnet_ec57 *tables, writer *out)
{
    static const char *const columns[] = {"reference", "n", "s", "v", "f", "q", "o", "x", NULL};
    if (!table_begin(out, "matrix", columns, false))
        return;
    for (const char *truth = classes; *truth != '\0'; truth++) {
        put_text(out, (const char[]){*truth, '\0'});
        for (const char *label = classes; *label != '\0'; label++)
            put_integer(out, qrsnet_ec57_beats(tables, *truth, *label));
    }
    table_end(out);
}

/* Of the reference's beats that have one of the classes `among`. */
static double percent_missed_in_shutdown(const qrsnet_ec57 *tables, const char *among)
{
    int64_t missed = 0, all = 0;
    for (const char *truth = among; *truth != '\0'; truth++) {
        missed += qrsnet_ec57_beats(tables, *truth, 'X');
        for (const char *label = classes; *label != '\0'; label++)
            all += qrsnet_ec57_beats(tables, *truth, *label);
    }
    return all > 0 ? 100 * (double)missed / (double)all : NAN;
}

static void write_totals(const qrsnet_ec57 *tables, writer *out)
{
    static const char *const columns[] = {
        "rr_error_ms",    "shutdown_s",     "shutdown_beats_pct", "shutdown_n_pct",
        "shutdown_s_pct", "shutdown_v_pct", "shutdown_f_pct",     NULL};
    static const char *const groups[] = {QRSNET_AAMI_CLASSES, "N", "S", "V", "F"};
    if (!table_begin(out, "totals", columns, true))
        return;
    put_number(out, 1000 * qrsnet_ec57_rr_error(tables), 2);
    put_number(out, qrsnet_ec57_shutdown(tables), TIME_DECIMALS);
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        put_number(out, percent_missed_in_shutdown(tables, groups[i]), 3);
    table_end(out);
}

static void write_tables(const qrsnet_ec57 *tables, writer *out)
{
    write_measures(tables, false, out);
    write_matrix(tables, out);
    write_totals(tables, out);
}

void ec57_write(const task *work, writer *out)
{
    write_tables(work->ec57, out);
    if (pooling == QRSNET_OK && pooled == NULL)
        pooling = qrsnet_ec57_create(&pooled);
    if (pooling == QRSNET_OK)
        pooling = qrsnet_ec57_add(pooled, work->ec57);
}

bool ec57_finish(writer *out)
{
    if (pooling != QRSNET_OK)
        return complain("cannot pool the records: %s", qrsnet_status_name(pooling));
    writer_begin_file(out, "gross");
    write_tables(pooled, out);
    writer_end_file(out);
    writer_begin_file(out, "average");
    write_measures(pooled, true, out);
    writer_end_file(out);
    qrsnet_ec57_free(pooled);
    return true;
}
