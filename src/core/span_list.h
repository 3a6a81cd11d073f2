/* Stretches of a signal, in time order and apart from each other. */
#ifndef QN_CORE_SPAN_LIST_H
#define QN_CORE_SPAN_LIST_H

#include <qrsnet/base.h>

#include <stdbool.h>

typedef struct {
    int64_t start, end; /* samples; the end is excluded */
} qn_span;

/* Starts zeroed. */
typedef struct {
    qn_span *items;
    size_t count, capacity;
} qn_span_list;

void qn_span_list_release(qn_span_list *list);

/* Appends a span that starts no earlier than the last one, and joins the two if they touch.
 * An empty span is ignored. */
qrsnet_status qn_span_list_add(qn_span_list *list, int64_t start, int64_t end);

/* Each changes `list`, and leaves it as it was if it fails. */
qrsnet_status qn_span_list_unite(qn_span_list *list, const qn_span_list *other);
qrsnet_status qn_span_list_subtract(qn_span_list *list, const qn_span_list *other);
qrsnet_status qn_span_list_intersect(qn_span_list *list, const qn_span_list *other);
void qn_span_list_drop_shorter(qn_span_list *list, int64_t shortest);

/* The number of samples from `start` up to `end` that the spans hold. */
int64_t qn_span_list_overlap(const qn_span_list *list, int64_t start, int64_t end);

static inline bool qn_span_list_holds(const qn_span_list *list, int64_t sample)
{
    return qn_span_list_overlap(list, sample, sample + 1) > 0;
}

#endif
