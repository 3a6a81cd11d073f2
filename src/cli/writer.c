#include "writer.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* The bytes of the character at `text`, or 0 if it is not UTF-8. */
static size_t character_size(const unsigned char *text)
{
    const unsigned first = text[0];
    if (first < 0x80)
        return 1;
    const size_t size = 2U + (first >= 0xE0) + (first >= 0xF0);
    const unsigned low = first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80;
    const unsigned high = first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF;
    if (first < 0xC2 || first > 0xF4 || text[1] < low || text[1] > high)
        return 0;
    for (size_t i = 2; i < size; i++)
        if ((text[i] & 0xC0) != 0x80)
            return 0;
    return size;
}

void write_html_text(FILE *stream, const char *text)
{
    for (const unsigned char *c = (const unsigned char *)text; *c != '\0';) {
        const size_t size = character_size(c);
        if (size == 0 || *c < ' ' || strchr("&<>\"'", *c) != NULL)
            fprintf(stream, "&#%u;", size == 0 || *c < ' ' ? 0xFFFDU : *c);
        else
            fwrite(c, 1, size, stream);
        c += size == 0 ? 1 : size;
    }
}

static void write_json_text(FILE *stream, const char *text)
{
    putc('"', stream);
    for (const unsigned char *c = (const unsigned char *)text; *c != '\0';) {
        const size_t size = character_size(c);
        if (size == 0 || *c < ' ')
            fprintf(stream, "\\u%04x", size == 0 ? 0xFFFDU : *c);
        else
            fprintf(stream, "%s%.*s", *c == '"' || *c == '\\' ? "\\" : "", (int)size, c);
        c += size == 0 ? 1 : size;
    }
    putc('"', stream);
}

/* An apostrophe keeps a spreadsheet from running a name as a formula. */
static void write_csv_text(FILE *stream, const char *text)
{
    const char first = text[strspn(text, " \t\r\n")];
    const bool is_formula = first != '\0' && strchr("=+-@", first) != NULL && text[1] != '\0';
    const bool is_quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    fprintf(stream, "%s%s", is_quoted ? "\"" : "", is_formula ? "'" : "");
    for (const char *c = text; *c != '\0'; c++) {
        /* Where semicolons separate, a spreadsheet begins a cell after one, quoted or not. */
        if (c > text && strchr(";\t", c[-1]) != NULL && strchr("=+-@", *c) != NULL)
            putc('\'', stream);
        if (*c == '"')
            putc('"', stream);
        putc(*c, stream);
    }
    if (is_quoted)
        putc('"', stream);
}

writer writer_create(FILE *stream, const settings *given, const char *tables)
{
    return (writer){.stream = stream,
                    .is_json = given->format == FORMAT_JSON,
                    .with_file = given->with_file,
                    .wanted = given->table != NULL ? given->table : tables};
}

void writer_end(writer *out)
{
    if (out->is_json && out->files > 0)
        fputs(out->with_file ? "]\n" : "\n", out->stream);
}

void writer_begin_file(writer *out, const char *name)
{
    out->file = name;
    if (out->is_json) {
        fputs(out->files > 0 ? ",\n" : out->with_file ? "[" : "", out->stream);
        fputs("{\n  \"file\": ", out->stream);
        if (name == NULL)
            fputs("null", out->stream);
        else
            write_json_text(out->stream, name);
    }
    out->files++;
}

void writer_end_file(writer *out)
{
    if (out->is_json)
        fputs("\n}", out->stream);
}

/* Once for all files, unless their columns differ. */
static void write_heading(writer *out)
{
    bool same = out->heading_count == out->column_count;
    for (size_t i = 0; same && i < out->column_count; i++)
        same = strcmp(out->heading[i], out->columns[i]) == 0;
    if (same)
        return;
    fprintf(out->stream, "%s%s", out->heading_count > 0 ? "\n" : "", out->with_file ? "file," : "");
    for (size_t i = 0; i < out->column_count; i++) {
        fprintf(out->stream, "%s%c", out->columns[i], i + 1 < out->column_count ? ',' : '\n');
        out->heading[i] = out->columns[i];
    }
    out->heading_count = out->column_count;
}

bool table_is_chosen(const writer *out, const char *name)
{
    const size_t length = strcspn(out->wanted, "|");
    return length == strlen(name) && strncasecmp(out->wanted, name, length) == 0;
}

void table_begin_always(writer *out, const char *name, const char *const *columns, bool single)
{
    for (out->column_count = 0; *columns != NULL && out->column_count < MOST_COLUMNS; columns++)
        out->columns[out->column_count++] = *columns;
    out->column = out->rows = 0;
    out->is_single = single;
    if (out->is_json)
        fprintf(out->stream, ",\n  \"%s\": %s", name, single ? "" : "[");
    else
        write_heading(out);
}

bool table_begin(writer *out, const char *name, const char *const *columns, bool single)
{
    const bool is_wanted = out->is_json || table_is_chosen(out, name);
    if (is_wanted)
        table_begin_always(out, name, columns, single);
    return is_wanted;
}

void table_end(writer *out)
{
    if (out->is_json && !out->is_single)
        fputs(out->rows > 0 ? "\n  ]" : "]", out->stream);
}

static void begin_cell(writer *out)
{
    const bool first = out->column == 0;
    if (out->is_json && out->is_single) {
        fprintf(out->stream, "%c\n    \"%s\": ", first ? '{' : ',', out->columns[out->column]);
    } else if (out->is_json) {
        fputs(!first ? ", " : out->rows > 0 ? ",\n    {" : "\n    {", out->stream);
        fprintf(out->stream, "\"%s\": ", out->columns[out->column]);
    } else if (!first || out->with_file) {
        if (first)
            write_csv_text(out->stream, out->file == NULL ? "" : out->file);
        putc(',', out->stream);
    }
}

static void end_cell(writer *out)
{
    if (++out->column < out->column_count)
        return;
    out->column = 0;
    out->rows++;
    fputs(!out->is_json ? "\n" : out->is_single ? "\n  }" : "}", out->stream);
}

void put_text(writer *out, const char *text)
{
    begin_cell(out);
    if (text != NULL)
        (out->is_json ? write_json_text : write_csv_text)(out->stream, text);
    else if (out->is_json)
        fputs("null", out->stream);
    end_cell(out);
}

/* `units` of the last of `decimals` places. printf() would take a fifth of a detection's time. */
static void write_digits(FILE *stream, bool is_negative, uint64_t units, int decimals)
{
    char text[32], *first = text + sizeof text;
    for (int place = 0; units > 0 || place <= decimals; place++, units /= 10) {
        if (place == decimals && place > 0)
            *--first = '.';
        *--first = (char)('0' + units % 10);
    }
    if (is_negative)
        *--first = '-';
    fwrite(first, 1, (size_t)(text + sizeof text - first), stream);
}

/* As "%.*f", which alone can round what is large or nearly a tie. */
static void write_fixed(FILE *stream, double value, int decimals)
{
    double units = fabs(value);
    for (int i = 0; i < decimals; i++)
        units *= 10;
    if (units < 1e13 && decimals < 10 && fabs(units - floor(units) - 0.5) > 0.02)
        write_digits(stream, signbit(value) != 0, (uint64_t)(units + 0.5), decimals);
    else
        fprintf(stream, "%.*f", decimals, value);
}

void put_number(writer *out, double value, int decimals)
{
    if (!isfinite(value)) {
        put_text(out, NULL);
        return;
    }
    begin_cell(out);
    if (decimals == SIGNIFICANT)
        fprintf(out->stream, "%.10g", value);
    else
        write_fixed(out->stream, value, decimals);
    end_cell(out);
}

void put_integer(writer *out, int64_t value)
{
    begin_cell(out);
    write_digits(out->stream, value < 0, value < 0 ? -(uint64_t)value : (uint64_t)value, 0);
    end_cell(out);
}
