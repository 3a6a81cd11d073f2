#include "core/span_list.h"

#include "core/error.h"
#include "core/memory.h"

void qn_span_list_release(qn_span_list *list)
{
    qn_free(list->items);
    *list = (qn_span_list){0};
}

qrsnet_status qn_span_list_add(qn_span_list *list, int64_t start, int64_t end)
{
    if (end <= start)
        return QRSNET_OK;
    if (list->count > 0 && start <= list->items[list->count - 1].end) {
        qn_span *last = &list->items[list->count - 1];
        last->end = qn_max_index(last->end, end);
        return QRSNET_OK;
    }
    QN_TRY(qn_reserve(&list->items, &list->capacity, list->count + 1, sizeof *list->items));
    list->items[list->count++] = (qn_span){start, end};
    return QRSNET_OK;
}

static size_t first_ending_after(const qn_span_list *list, int64_t sample)
{
    size_t low = 0, high = list->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (list->items[middle].end <= sample)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int64_t qn_span_list_overlap(const qn_span_list *list, int64_t start, int64_t end)
{
    int64_t total = 0;
    for (size_t i = first_ending_after(list, start);
         start < end && i < list->count && list->items[i].start < end; i++)
        total += qn_min_index(list->items[i].end, end) - qn_max_index(list->items[i].start, start);
    return total;
}

static qrsnet_status replace(qn_span_list *list, qn_span_list *made, qrsnet_status status)
{
    qn_span_list_release(status == QRSNET_OK ? list : made);
    if (status == QRSNET_OK)
        *list = *made;
    return status;
}

qrsnet_status qn_span_list_unite(qn_span_list *list, const qn_span_list *other)
{
    qn_span_list made = {0};
    qrsnet_status status = QRSNET_OK;
    for (size_t i = 0, k = 0; status == QRSNET_OK && (i < list->count || k < other->count);) {
        const bool is_ours =
            k == other->count || (i < list->count && list->items[i].start < other->items[k].start);
        const qn_span next = is_ours ? list->items[i++] : other->items[k++];
        status = qn_span_list_add(&made, next.start, next.end);
    }
    return replace(list, &made, status);
}

static qrsnet_status add_outside(qn_span_list *list, qn_span span, const qn_span_list *holes)
{
    for (size_t i = first_ending_after(holes, span.start);
         i < holes->count && holes->items[i].start < span.end; i++) {
        QN_TRY(qn_span_list_add(list, span.start, holes->items[i].start));
        span.start = holes->items[i].end;
    }
    return qn_span_list_add(list, span.start, span.end);
}

qrsnet_status qn_span_list_subtract(qn_span_list *list, const qn_span_list *other)
{
    qn_span_list made = {0};
    qrsnet_status status = QRSNET_OK;
    for (size_t i = 0; status == QRSNET_OK && i < list->count; i++)
        status = add_outside(&made, list->items[i], other);
    return replace(list, &made, status);
}

qrsnet_status qn_span_list_intersect(qn_span_list *list, const qn_span_list *other)
{
    qn_span_list outside = {0};
    qrsnet_status status = qn_span_list_unite(&outside, list);
    if (status == QRSNET_OK)
        status = qn_span_list_subtract(&outside, other);
    if (status == QRSNET_OK)
        status = qn_span_list_subtract(list, &outside);
    qn_span_list_release(&outside);
    return status;
}

void qn_span_list_drop_shorter(qn_span_list *list, int64_t shortest)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].end - list->items[i].start >= shortest)
            list->items[kept++] = list->items[i];
    list->count = kept;
}
