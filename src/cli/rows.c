#include "rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_BYTES = 1 << 20,
    LONGEST_NUMBER = 63
};

static bool make_room(lines *kept)
{
    if (kept->size + 2 <= kept->capacity)
        return true;
    const size_t capacity = 2 * kept->capacity + 256;
    char *text = kept->size < MOST_BYTES ? realloc(kept->text, capacity) : NULL;
    if (text == NULL)
        return false;
    kept->text = text;
    kept->capacity = capacity;
    return true;
}

bool read_line(FILE *input, lines *kept)
{
    const size_t start = kept->size;
    for (int byte = 0; byte != '\n';) {
        if (!make_room(kept))
            return false;
        if ((byte = getc(input)) == EOF)
            break;
        kept->text[kept->size++] = (char)byte;
        kept->text[kept->size] = '\0';
    }
    kept->count += kept->size > start;
    return kept->size > start;
}

const char *line_after(const char *line, const lines *kept)
{
    const char *end = kept->text + kept->size, *feed = memchr(line, '\n', (size_t)(end - line));
    return feed != NULL ? feed + 1 : end;
}

bool read_cell(const char *line, dialect written, size_t column, double *value)
{
    const bool blanks = written.separator == ' ';
    const char ends[] = {'\r', '\n', written.separator, blanks ? '\t' : '\0', '\0'};
    for (line += blanks ? strspn(line, " \t") : 0; column > 0; column--) {
        line += strcspn(line, ends);
        line += blanks ? strspn(line, " \t") : *line == written.separator;
    }
    const size_t length = strcspn(line, ends);
    *value = NAN;
    if (length > LONGEST_NUMBER)
        return false;
    char cell[LONGEST_NUMBER + 1] = "", *end = NULL;
    for (size_t i = 0; i < length; i++)
        cell[i] = (char)(line[i] == written.decimal_mark ? '.' : line[i] == '"' ? ' ' : line[i]);
    const double number = strtod(cell, &end);
    if (end[strspn(end, " \t")] != '\0')
        return false;
    *value = end > cell ? number : NAN;
    return true;
}
