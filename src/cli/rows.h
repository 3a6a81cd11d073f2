/* Text that is read a line at a time, and the numbers in its cells. */
#ifndef CLI_ROWS_H
#define CLI_ROWS_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    char *text; /* the caller frees it */
    size_t size, capacity, count;
} lines;

/* Appends the next line. False at the input's end, or once `kept` would pass a megabyte. */
bool read_line(FILE *input, lines *kept);

const char *line_after(const char *line, const lines *kept);

typedef struct {
    char separator; /* a space stands for any run of blanks */
    char decimal_mark;
} dialect;

/* One cell of a line, from 0. NaN if it is empty or absent. False if it is no number. */
bool read_cell(const char *line, dialect written, size_t column, double *value);

#endif
