#include "rhythm/suspects.h"

#include "core/error.h"
#include "core/memory.h"

#include <math.h>

static const double SHORTEST_S = 0.6, LONGEST_S = 1.5; /* of an ordinary interval */
static const float MOST_NOISE = 0.2F; /* waves without a baseline between them make 0.3 or more */
static const double BEFORE_S = 12, AFTER_S = 8;

/* Whether the interval that ends at `beat` is. The waits at the signal's ends are not. */
static bool is_ordinary(const qn_screening *screening, size_t beat)
{
    if (beat == 0 || beat >= screening->count)
        return false;
    const double interval = qn_interval_at(screening, beat);
    return screening->trusted[beat - 1] && screening->trusted[beat] && interval >= SHORTEST_S &&
           interval <= LONGEST_S && screening->quality[beat].noise < MOST_NOISE;
}

/* One early beat is no run, so a short interval counts only beside another that is not ordinary. */
static qrsnet_status find_unusual(const qn_screening *screening, qn_span_list *unusual)
{
    const double rate = screening->rate;
    const int64_t length = (int64_t)screening->signal.length;
    for (size_t i = 0; i <= screening->count; i++) {
        const int64_t start = i > 0 ? screening->marks[i - 1] : 0;
        const int64_t end = i < screening->count ? screening->marks[i] : length;
        if (is_ordinary(screening, i) ||
            ((double)(end - start) <= LONGEST_S * rate && is_ordinary(screening, i + 1)))
            continue;
        const double second = fmax(floor((double)start / rate - BEFORE_S), 0);
        QN_TRY(qn_span_list_add(unusual, (int64_t)(second * rate),
                                qn_min_index(end + (int64_t)(AFTER_S * rate), length)));
    }
    return QRSNET_OK;
}

qrsnet_status qn_find_suspects(const qn_screening *screening, qn_span_list *suspects)
{
    QN_TRY(find_unusual(screening, suspects));
    return qn_span_list_intersect(suspects, &screening->stretches);
}
