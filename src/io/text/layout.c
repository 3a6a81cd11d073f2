#include "io/text/layout.h"

#include "core/error.h"
#include "core/memory.h"
#include "io/words.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    FIRST_LINES = 2048,
    FIRST_BYTES = 1 << 22,
    ROWS_TO_START = 4, /* numbers in a preamble do not come so many in a row */
    WIDE_TABLE = 32    /* columns */
};

const qn_cells *qn_layout_split(qn_layout *layout, const char *text, char separator)
{
    qn_split(memcpy(layout->scratch, text, strlen(text) + 1), separator, &layout->cells);
    return &layout->cells;
}

bool qn_is_filler(const char *line)
{
    return !qn_is_digit(*line) &&
           (line[strspn(line, " \t,;|\"")] == '\0' || qn_skip_comment_marks(line) != line);
}

size_t qn_layout_body(const qn_layout *layout)
{
    size_t full = 0, start = layout->line_count;
    for (size_t i = 0; i < layout->line_count; i++)
        full += !qn_is_filler(layout->lines[i].text);
    for (size_t taken = 0; taken * 2 < full;)
        taken += !qn_is_filler(layout->lines[--start].text);
    return start;
}

static qrsnet_status take_first_lines(qn_layout *layout, qn_lines *lines)
{
    size_t bytes = 0, longest = 0;
    for (size_t full = 0; full < FIRST_LINES && bytes < FIRST_BYTES;) {
        char *line = NULL;
        QN_TRY(qn_lines_next(lines, &line));
        if (line == NULL)
            break;
        QN_TRY(qn_reserve(&layout->lines, &layout->line_capacity, layout->line_count + 1,
                          sizeof(qn_text_line)));
        char *copy = qn_copy_string(line);
        if (copy == NULL)
            return QRSNET_ERROR_MEMORY;
        layout->lines[layout->line_count++] = (qn_text_line){copy, lines->number};
        layout->ends_inside_line = !lines->ended;
        full += !qn_is_filler(line);
        bytes += strlen(line) + 64;
        longest = qn_max_size(longest, strlen(line));
    }
    layout->scratch = qn_alloc(longest + 1, 1);
    return layout->scratch == NULL ? QRSNET_ERROR_MEMORY : QRSNET_OK;
}

static qrsnet_status find_column_types(qn_layout *layout)
{
    uint32_t(*seen)[QN_CELL_TYPES] = qn_alloc(QN_MAX_CHANNELS, sizeof *seen);
    if (seen == NULL)
        return QRSNET_ERROR_MEMORY;
    size_t rows = 0, widest = 0;
    for (size_t i = qn_layout_body(layout); i < layout->line_count; i++) {
        if (qn_is_filler(layout->lines[i].text))
            continue;
        const qn_cells *cells =
            qn_layout_split(layout, layout->lines[i].text, layout->dialect.separator);
        rows++;
        widest = qn_max_size(widest, cells->count);
        for (size_t c = 0; c < qn_min_size(cells->count, QN_MAX_CHANNELS); c++)
            seen[c][qn_read_cell(cells->at[c], layout->dialect.decimal).type]++;
    }
    for (size_t c = 0; c < qn_min_size(widest, QN_MAX_CHANNELS); c++) {
        qn_column *column = &layout->columns[c];
        size_t filled = seen[c][QN_CELL_MISSING], most = 0;
        for (qn_cell_type type = QN_CELL_NUMBER; type <= QN_CELL_TEXT; type++) {
            filled += seen[c][type];
            if (seen[c][type] > most) {
                most = seen[c][type];
                column->type = type;
            }
        }
        column->has_numbers = (size_t)seen[c][QN_CELL_NUMBER] * 4 >= rows;
        column->is_filled = filled * 10 >= rows * 9;
        if (filled * 2 > rows) /* a sparse column beyond these needs a heading */
            layout->width = c + 1;
    }
    qn_free(seen);
    if (widest > QN_MAX_CHANNELS)
        return QN_FAIL(QRSNET_ERROR_LIMIT,
                       "a row has %zu columns: the limit is %d, and samples must run down a column",
                       widest, QN_MAX_CHANNELS);
    return QRSNET_OK;
}

typedef enum {
    NO_ROW,
    FAULTY_ROW, /* begins like a row of the table */
    GOOD_ROW
} row_kind;

static row_kind judge_row(qn_layout *layout, size_t line)
{
    const qn_cells *cells =
        qn_layout_split(layout, layout->lines[line].text, layout->dialect.separator);
    size_t values = 0, faults = 0;
    for (size_t c = 0; c < layout->width; c++) {
        const qn_column *column = &layout->columns[c];
        const char *text = qn_cell_at(cells, c);
        qn_cell_type type = qn_read_cell(text, layout->dialect.decimal).type;
        if (type == QN_CELL_TEXT && layout->dialect.decimal == 0)
            type = qn_read_cell(text, ',').type;
        if (column->type == QN_CELL_TEXT || type == QN_CELL_EMPTY)
            continue;
        const bool fits = type == column->type || type == QN_CELL_MISSING ||
                          (column->type == QN_CELL_EMPTY && type != QN_CELL_TEXT);
        if (!fits && values == 0)
            return NO_ROW;
        values += fits;
        faults += !fits;
    }
    const bool runs_on = cells->count > layout->width && layout->dialect.separator == ' ' &&
                         layout->columns[layout->width].type == QN_CELL_EMPTY;
    if (values == 0 || runs_on)
        return NO_ROW;
    return faults == 0 ? GOOD_ROW : cells->count == layout->width ? FAULTY_ROW : NO_ROW;
}

/* The row before `line`, if it is not empty, and else SIZE_MAX. */
static size_t row_above(const qn_layout *layout, size_t line)
{
    return line > 0 && !qn_is_filler(layout->lines[line - 1].text) ? line - 1 : SIZE_MAX;
}

static size_t count_cells(qn_layout *layout, size_t line, qn_cell_type type)
{
    const qn_cells *cells =
        qn_layout_split(layout, layout->lines[line].text, layout->dialect.separator);
    size_t count = 0;
    for (size_t c = 0; c < cells->count; c++)
        count += qn_read_cell(qn_cell_at(cells, c), layout->dialect.decimal).type == type;
    return count;
}

/* Under a heading, dashes alone say "no units", and a row with a spoilt first cell is still one. */
static void adjust_first_row(qn_layout *layout)
{
    const size_t above = row_above(layout, layout->first_row);
    if (above == SIZE_MAX || layout->width == 1)
        return;
    const char *first = layout->lines[layout->first_row].text;
    if (first[strspn(first, "- \t,;|\"'")] == '\0' && layout->first_row + 1 < layout->line_count) {
        layout->first_row++;
        return;
    }
    const size_t heading = row_above(layout, above);
    const bool is_headed =
        heading != SIZE_MAX && count_cells(layout, heading, QN_CELL_TEXT) == layout->width;
    if ((layout->width == 2 && !is_headed) ||
        count_cells(layout, above, QN_CELL_NUMBER) + 1 != layout->width)
        return;
    const char *cell = qn_cell_at(&layout->cells, 0);
    const bool has_wide_digits = strstr(cell, "\xEF\xBC") != NULL;
    if (qn_read_cell(cell, layout->dialect.decimal).type == QN_CELL_TEXT &&
        (strpbrk(cell, "0123456789") != NULL || has_wide_digits))
        layout->first_row = above;
}

static qrsnet_status find_first_row(qn_layout *layout)
{
    size_t good = 0, start = SIZE_MAX, fallback = SIZE_MAX;
    for (size_t i = 0; i < layout->line_count && good < ROWS_TO_START; i++) {
        if (qn_is_filler(layout->lines[i].text))
            continue;
        const row_kind kind = judge_row(layout, i);
        good = kind == NO_ROW ? 0 : good + (kind == GOOD_ROW);
        if (kind == NO_ROW)
            start = SIZE_MAX;
        else if (start == SIZE_MAX)
            start = i;
        if (kind == GOOD_ROW)
            fallback = start;
    }
    layout->first_row = fallback;
    if (fallback != SIZE_MAX)
        return QRSNET_OK;
    const size_t body = qn_layout_body(layout);
    if (body == layout->line_count)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "it is empty: it holds no samples");
    return QN_FAIL(QRSNET_ERROR_MALFORMED,
                   "it is neither WFDB nor EDF, and holds no column of numbers: line %" PRId64
                   " reads \"%.40s\"",
                   layout->lines[body].number, layout->lines[body].text);
}

/* Such as "0.2x", "about 0.25" and a number in wide digits, but not "12 lead" or "Gain: 2.5". */
static bool resembles_value(const char *text, char decimal)
{
    const char *blank = strchr(text, ' ');
    if (blank != NULL)
        return strcspn(text, ":=,;") > (size_t)(blank - text) &&
               qn_read_cell(blank + 1, decimal).has_mark;
    return qn_is_digit(text[*text == '-']) || strstr(text, "\uFF0E") != NULL;
}

/* A spoilt row among the first few passes for the end of a preamble, with the rows before it. */
static void find_spoilt_row(qn_layout *layout)
{
    const size_t above = row_above(layout, layout->first_row);
    if (above == SIZE_MAX || layout->lines[above].number == layout->rate.line)
        return;
    const char *text = layout->lines[above].text;
    const bool is_like_value = layout->width == 1 && resembles_value(text, layout->dialect.decimal);
    const size_t earlier = row_above(layout, above);
    const bool follows_row =
        earlier != SIZE_MAX && layout->headings < 2 && judge_row(layout, earlier) == GOOD_ROW;
    if ((is_like_value || follows_row) && judge_row(layout, above) == NO_ROW)
        layout->spoilt = &layout->lines[above];
}

/* Samples that follow one another are alike. In a table of beats they lie side by side. */
static qrsnet_status check_direction(qn_layout *layout)
{
    if (layout->width < WIDE_TABLE)
        return QRSNET_OK;
    double *above = qn_alloc(layout->width, sizeof *above);
    if (above == NULL)
        return QRSNET_ERROR_MEMORY;
    size_t rows = 0, along = 0, down = 0;
    for (size_t i = layout->first_row; i < layout->line_count; i++) {
        const qn_cells *cells =
            qn_layout_split(layout, layout->lines[i].text, layout->dialect.separator);
        double left = NAN;
        for (size_t c = 0; c < qn_min_size(cells->count, layout->width); c++) {
            const double value = qn_read_cell(cells->at[c], layout->dialect.decimal).value;
            along += rows > 0 && fabs(value - left) < fabs(value - above[c]);
            down += rows > 0 && fabs(value - left) > fabs(value - above[c]);
            left = above[c] = value;
        }
        rows += cells->count > 0;
    }
    qn_free(above);
    if (rows > 1 && along <= down)
        return QRSNET_OK;
    return QN_FAIL(QRSNET_ERROR_UNSUPPORTED,
                   "samples run along its rows of %zu, as in a table of one beat a row, or one "
                   "lead a row: a recording must have one sample a row",
                   layout->width);
}

/* With commas for both jobs, "0,004,-27,8" under two names cannot be taken apart with certainty. */
static qrsnet_status check_headings(qn_layout *layout)
{
    if (layout->dialect.separator != ',' || layout->dialect.decimal != 0 || layout->headings == 0 ||
        layout->headings >= layout->width)
        return QRSNET_OK;
    return QN_FAIL(QRSNET_ERROR_AMBIGUOUS,
                   "its rows have %zu cells under %zu names: commas may be both separators and "
                   "decimal marks. Export it with semicolons or decimal points",
                   layout->width, layout->headings);
}

/* A spreadsheet in another locale makes "-30" and "020", or "20", of the number "-30,020". */
static qrsnet_status check_split_numbers(qn_layout *layout)
{
    const qn_words second_name = qn_words_of(layout->columns[1].name);
    const bool is_unit_setting = qn_words_are(&second_name, "uv");
    if (layout->dialect.decimal != 0 || layout->width < 2 || layout->width > 3)
        return QRSNET_OK;
    bool is_signed[2] = {false}, is_padded[2] = {false};
    for (size_t i = layout->first_row; i < layout->line_count; i++) {
        const qn_cells *cells =
            qn_layout_split(layout, layout->lines[i].text, layout->dialect.separator);
        for (size_t c = 0; c < 2; c++) {
            const char *text = qn_cell_at(cells, c);
            is_signed[c] |= qn_read_cell(text, '.').value < 0;
            is_padded[c] |=
                text[0] == '0' && strlen(text) > 1 && text[strspn(text, "0123456789")] == '\0';
        }
    }
    const bool is_named = layout->headings > 0 && !is_unit_setting;
    if (is_signed[0] == is_signed[1] ||
        !(is_padded[is_signed[0]] || (is_unit_setting && is_signed[0])) ||
        (is_named && layout->rate.value == 0))
        return QRSNET_OK;
    return QN_FAIL(
        QRSNET_ERROR_AMBIGUOUS,
        "its first two columns look like numbers that were split at a decimal comma. Use the "
        "device's own file, or say that the decimal mark is '.' (--decimal, or decimal= in "
        "Python)");
}

/* A signal whose cells cannot be read must be reported, not passed over for another. */
static void keep_spoilt_columns(qn_layout *layout)
{
    for (qn_column *column = layout->columns; column < layout->columns + layout->width; column++) {
        const qn_words words = qn_words_of(column->name);
        if (column->type == QN_CELL_TEXT &&
            (column->has_numbers || qn_words_are(&words, "ecg|ekg")))
            column->type = QN_CELL_NUMBER;
    }
}

qrsnet_status qn_layout_find(qn_layout *layout, qn_lines *lines, char decimal)
{
    layout->columns = qn_alloc(QN_MAX_CHANNELS + 1, sizeof(qn_column));
    if (layout->columns == NULL)
        return QRSNET_ERROR_MEMORY;
    QN_TRY(take_first_lines(layout, lines));
    QN_TRY(qn_find_dialect(layout, decimal));
    QN_TRY(find_column_types(layout));
    QN_TRY(find_first_row(layout));
    adjust_first_row(layout);
    qn_find_names(layout);
    keep_spoilt_columns(layout);
    qn_find_stated_rate(layout);
    find_spoilt_row(layout);
    QN_TRY(check_headings(layout));
    QN_TRY(check_split_numbers(layout));
    return check_direction(layout);
}

void qn_layout_release(qn_layout *layout)
{
    for (size_t i = 0; i < layout->line_count; i++)
        qn_free(layout->lines[i].text);
    qn_free(layout->lines);
    qn_free(layout->columns);
    qn_free(layout->scratch);
}
