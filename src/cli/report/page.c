#include "../command.h"
#include "../names.h"
#include "excerpt.h"

#include <math.h>

static const char style[] =
    "body{font:15px/1.4 system-ui,sans-serif;color:#222;background:#fff;max-width:1040px;"
    "margin:2em auto;padding:0 1em}h1{font-size:1.5em;margin:0;overflow-wrap:anywhere}"
    "h2{font-size:1.1em;margin:1.6em 0 .4em}p{color:#555;margin:.3em 0}"
    ".row{display:flex;flex-wrap:wrap;gap:0 1.6em}.row>div{flex:1 1 160px}"
    ".row>.wide{flex:2.4 1 480px}table{width:100%;font-size:14px;border-collapse:collapse}"
    "th{text-align:left;font-weight:400;white-space:nowrap}td{text-align:right;white-space:nowrap}"
    "tr{border-bottom:1px solid #eee}figure{margin:0 0 1em;break-inside:avoid}"
    "figcaption span{color:#777;float:right}svg{display:block;width:100%}"
    "text{font-size:13px;text-anchor:middle;fill:#555}.end{text-anchor:end}"
    ".grid{stroke:#ddd;fill:none}.trace{fill:none;stroke:#111;stroke-width:1.1;"
    "stroke-linejoin:round}.range{stroke:#9cc3de}.dots{stroke-width:3;stroke-linecap:round}"
    ".unusable{fill:#888;opacity:.3}.p,.qrs,.t{opacity:.2}.p{fill:#0072b2}.qrs{fill:#d55e00}"
    ".t{fill:#009e73}.S,.V,.F,.Q,.A{font-weight:700;fill:#b00020}"
    ".untrusted{fill:#e6b800;opacity:.25}.start{text-anchor:start}.grave{fill:#b00020}"
    ".episode{fill:#0072b2}.warning{color:#222;background:#fdf3cf;padding:.5em .8em}"
    ".lead{text-anchor:start;font-weight:700;fill:#222}.limb{stroke:#0b5fa5}"
    ".mark{stroke:#444;stroke-dasharray:4 3}"
    "b.P{color:#0072b2}b.QRS{color:#d55e00}b.T{color:#009e73}";

static void print_row(FILE *page, const char *name, double value, int decimals, const char *unit)
{
    fprintf(page, "<tr><th>%s</th>", name);
    if (isfinite(value))
        fprintf(page, "<td>%.*f %s</td></tr>\n", decimals, value, unit);
    else
        fputs("<td>&ndash;</td></tr>\n", page);
}

static void begin_table(FILE *page, const char *title)
{
    fprintf(page, "<div><h2>%s</h2><table>\n", title);
}

static void print_summary(FILE *page, const qrsnet_summary *of, const qrsnet_variability *hrv)
{
    fputs("<div class=\"row\">", page);
    begin_table(page, "Beats");
    print_row(page, "All", (double)of->beats, 0, "");
    print_row(page, "N, normal", (double)of->normal_beats, 0, "");
    print_row(page, "S, supraventricular", (double)of->supraventricular_beats, 0, "");
    print_row(page, "V, ventricular", (double)of->ventricular_beats, 0, "");
    print_row(page, "F, fusion", (double)of->fusion_beats, 0, "");
    print_row(page, "Q, paced or other", (double)(of->other_beats - of->untrusted_beats), 0, "");
    print_row(page, "Not trusted", (double)of->untrusted_beats, 0, "");
    fputs("</table></div>", page);
    begin_table(page, "Rate");
    print_row(page, "Mean rate", of->heart_rate, 0, "/min");
    print_row(page, "Lowest", of->min_heart_rate, 0, "/min");
    print_row(page, "Highest", of->max_heart_rate, 0, "/min");
    print_row(page, "Pauses", (double)of->pauses, 0, "");
    print_row(page, "Longest interval", of->longest_rr, 2, "s");
    print_row(page, "Unusable signal", of->unusable, 1, "s");
    print_row(page, "Untrusted signal", of->untrusted, 1, "s");
    fputs("</table></div>", page);
    begin_table(page, "Rhythm");
    print_row(page, "AF burden", 100 * of->af_burden, 1, "%");
    print_row(page, "Time in VF", of->vf, 0, "s");
    print_row(page, "Couplets", (double)of->couplets, 0, "");
    print_row(page, "Runs of VT", (double)of->vt_runs, 0, "");
    print_row(page, "The longest VT", of->vt_runs > 0 ? of->longest_vt : NAN, 1, "s");
    print_row(page, "Runs of SVT", (double)of->svt_runs, 0, "");
    print_row(page, "The longest SVT", of->svt_runs > 0 ? of->longest_svt : NAN, 1, "s");
    fputs("</table></div>", page);
    begin_table(page, "Median intervals");
    print_row(page, "PR", 1000 * of->pr, 0, "ms");
    print_row(page, "QRS", 1000 * of->qrs, 0, "ms");
    print_row(page, "QT", 1000 * of->qt, 0, "ms");
    print_row(page, "QTc, Bazett", 1000 * of->qtc_bazett, 0, "ms");
    print_row(page, "QTc, Fridericia", 1000 * of->qtc_fridericia, 0, "ms");
    fputs("</table></div>", page);
    begin_table(page, "Variability");
    print_row(page, "SDNN", 1000 * hrv->sdnn, 0, "ms");
    print_row(page, "RMSSD", 1000 * hrv->rmssd, 0, "ms");
    print_row(page, "pNN50", 100 * hrv->pnn50, 1, "%");
    print_row(page, "SD1", 1000 * hrv->sd1, 0, "ms");
    print_row(page, "SD2", 1000 * hrv->sd2, 0, "ms");
    print_row(page, "LF", 1e6 * hrv->lf, 0, "ms&sup2;");
    print_row(page, "HF", 1e6 * hrv->hf, 0, "ms&sup2;");
    fputs("</table></div></div>\n", page);
}

static void print_heading(const report *from)
{
    FILE *page = from->page;
    const task *work = from->work;
    fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width\"><title>",
          page);
    write_html_text(page, base_name(work->name));
    fprintf(page, "</title>\n<style>%s</style></head><body>\n<h1>", style);
    write_html_text(page, base_name(work->name));
    fputs("</h1><p>", page);
    for (size_t i = 0; work->recording != NULL && i < work->signal.leads; i++) {
        const char *name = channel_of(work->recording, work->channels[i]).name;
        write_html_text(page, name);
        fputs(*name == '\0' ? "" : ", ", page);
    }
    print_time(page, from->duration);
    fprintf(page,
            " at %g Hz. Analysed automatically by libqrsnet %s, which is not a certified medical "
            "device, and no alarm.</p>\n",
            from->rate, qrsnet_version());
    for (size_t i = 0; task_warning(work, i) != NULL; i++) {
        fputs("<p class=\"warning\">", page);
        write_html_text(page, task_warning(work, i));
        fputs("</p>\n", page);
    }
}

static void write_page(const task *work, writer *out)
{
    const qrsnet_analysis *analysis = work->analysis;
    qrsnet_summary summary;
    qrsnet_variability variability;
    qrsnet_summary_init(&summary, sizeof summary);
    qrsnet_variability_init(&variability, sizeof variability);
    qrsnet_analysis_summary(analysis, &summary);
    qrsnet_analysis_variability(analysis, &variability);
    const qrsnet_beats *beats = qrsnet_analysis_beats(analysis);
    const qrsnet_waves *waves = qrsnet_analysis_waves(analysis);
    const qrsnet_classes *classes = qrsnet_analysis_classes(analysis);
    const report from = {.page = out->stream,
                         .work = work,
                         .rate = work->signal.rate,
                         .duration = summary.duration,
                         .count = summary.beats,
                         .beats = beats,
                         .waves = waves,
                         .samples = qrsnet_beats_samples(beats),
                         .labels = qrsnet_classes_labels(classes),
                         .trusted = qrsnet_analysis_trusted(analysis),
                         .probabilities = qrsnet_classes_probabilities(classes),
                         .rr = qrsnet_waves_intervals(waves, QRSNET_INTERVAL_RR)};

    print_heading(&from);
    if (work->excerpt != NULL) {
        fputs("<h2>Twelve leads</h2>\n", from.page);
        draw_twelve_leads(&from);
        draw_median_beats(&from);
    }
    fputs("<h2>Episodes</h2>\n", from.page);
    draw_timeline(&from);
    print_summary(from.page, &summary, &variability);
    fputs("<div class=\"row\"><div class=\"wide\"><h2>Heart rate, a minute</h2>\n", from.page);
    draw_heart_rate(&from);
    fputs("</div><div><h2>Poincar&eacute; plot, ms</h2>\n", from.page);
    draw_poincare(&from);
    fputs("</div></div>\n<h2>Strips</h2><p>The shades are the <b class=\"P\">P</b>, "
          "<b class=\"QRS\">QRS</b> and <b class=\"T\">T</b> waves. Grey is unusable, and yellow "
          "is not trusted. "
          "A question mark follows a doubtful beat, and stands alone for an untrusted one.</p>\n",
          from.page);
    draw_strips(&from);
    fputs("</body></html>\n", from.page);
}

static bool compute(task *work)
{
    return task_analyze(work) && task_read_excerpt(work);
}

const command report_command = {
    .name = "report",
    .summary = "write the analysis as a web page, with charts and strips",
    .details = "Analyses the recording, and writes one self-contained HTML page: the summary,\n"
               "the episodes and heart rate over time, a Poincare plot, and strips of the ECG.\n"
               "A twelve-lead record also gets the usual three rows of four, and its median beats.",
    .options =
        OPTIONS_SIGNAL | OPTIONS_DETECTOR | OPTIONS_SUMMARY | OPTIONS_FILE_EACH | OPTIONS_WAVES,
    .tables = "",
    .format = FORMAT_HTML,
    .compute = compute,
    .write = write_page,
};
