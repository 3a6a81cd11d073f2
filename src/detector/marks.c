#include "detector/marks.h"

#include "core/series.h"

#include <math.h>

static const double SEARCH_S = 0.075;
static const double SPIKE_S = 0.005; /* half the width of what is passed over as a pacing spike */
static const double SETTLE_S = 0.01;
static const double HYSTERESIS = 0.15; /* how far the usual direction is favoured */
static const double POLARITY_MEMORY = 0.8, HEIGHT_MEMORY = 0.8;
static const double FAINT = 0.2; /* of the usual height: such a peak needs this logit */
static const float FAINT_LOGIT = 1.5F;
static const double WHOLE = 0.85; /* of the usual height */
static const double LONGEST_PR_S = 0.25, UPSTROKE_S = 0.04, SHORTEST_GAP_S = 0.05;

typedef struct {
    const double *samples; /* [0] is the centre */
    const uint8_t *faults;
    double level, slope; /* the baseline */
    int64_t first;       /* no mark lies before this offset */
} surroundings;

typedef struct {
    int64_t offset;
    double height; /* towards its own side of the baseline */
} peak;

static double baseline(const surroundings *around, int64_t offset)
{
    return around->level + around->slope * (double)offset;
}

static void keep_higher(peak *best, int64_t offset, double height)
{
    best->offset =
        qn_choose_index(height > best->height, (ptrdiff_t)offset, (ptrdiff_t)best->offset);
    best->height = qn_greater(height, best->height);
}

/* The most extreme sound sample near `offset`, on the side that `sign` gives. */
static peak settle(const surroundings *around, int64_t offset, int64_t reach, double sign)
{
    peak best = {offset, -INFINITY};
    for (int64_t i = qn_max_index(offset - reach, around->first); i <= offset + reach; i++)
        keep_higher(&best, i, around->faults[i] == 0 ? sign * around->samples[i] : -INFINITY);
    best.height -= sign * baseline(around, best.offset);
    return best;
}

int64_t qn_place_mark(const qn_track *track, int64_t centre, int64_t earliest,
                      qn_mark_memory *memory)
{
    const int64_t search = (int64_t)(SEARCH_S * track->rate);
    const int64_t spike = (int64_t)(SPIKE_S * track->rate + 0.5);
    const int64_t edge = (int64_t)(QN_MARK_REACH_S * track->rate) - 2 * spike;
    const double *x = qn_tape_at(qn_track_ecg(track), centre);
    const double before = qn_middle(x[-edge - 2 * spike], x[-edge], x[-edge + 2 * spike]);
    const double after = qn_middle(x[edge - 2 * spike], x[edge], x[edge + 2 * spike]);
    const surroundings around = {x, qn_tape_at(&track->faults, centre), (before + after) / 2,
                                 (after - before) / (double)(2 * edge), earliest - centre};

    /* A wave counts for what it keeps over the width of a spike, and for less far from the centre.
     */
    const double fall = 0.6 / (double)(search * search);
    peak up = {0, -INFINITY}, down = {0, -INFINITY};
    for (int64_t i = qn_max_index(-search, qn_min_index(around.first, 0)); i <= search; i++) {
        const double base = baseline(&around, i), weight = 1 - fall * (double)(i * i);
        const double above =
            (qn_lesser(x[i], qn_lesser(x[i - spike], x[i + spike])) - base) * weight;
        const double below =
            (base - qn_greater(x[i], qn_greater(x[i - spike], x[i + spike]))) * weight;
        keep_higher(&up, i, above);
        keep_higher(&down, i, below);
    }
    const int64_t reach = (int64_t)(SETTLE_S * track->rate) + 1;
    up = settle(&around, up.offset, reach, 1);
    down = settle(&around, down.offset, reach, -1);
    if (isinf(up.height) && isinf(down.height))
        return -1;

    const double rise = qn_greater(up.height, 0) * (1 - fall * (double)(up.offset * up.offset) / 2);
    const double drop =
        qn_greater(down.height, 0) * (1 - fall * (double)(down.offset * down.offset) / 2);
    const double balance = rise + drop > 0 ? (rise - drop) / (rise + drop) : 0;
    const double vote = balance + HYSTERESIS * memory->polarity;
    const bool upward = isinf(down.height) ||
                        (!isinf(up.height) && (vote != 0 ? vote > 0 : up.offset < down.offset));
    memory->polarity =
        POLARITY_MEMORY * memory->polarity + (1 - POLARITY_MEMORY) * (upward ? 1 : -1);
    memory->last_height = qn_greater(up.height, 0) + qn_greater(down.height, 0);
    return centre + (upward ? up.offset : down.offset);
}

/* Whether the signal breaks off within `seconds` of `mark`, and stays away for longer than a QRS
 * peak. */
static bool precedes_gap(const qn_track *track, int64_t mark, double seconds)
{
    const uint8_t *faults = qn_tape_at(&track->faults, mark);
    const int64_t shortest = (int64_t)(SHORTEST_GAP_S * track->rate);
    const int64_t reach =
        qn_min_index((int64_t)(seconds * track->rate) + shortest, track->faults.end - 1 - mark);
    for (int64_t i = 0, run = 0; i <= reach; i++) {
        run = faults[i] != 0 ? run + 1 : 0;
        if (run > shortest)
            return true;
    }
    return false;
}

bool qn_mark_fits_lead(const qn_track *track, int64_t mark, float logit, qn_mark_memory *memory)
{
    const double height = memory->last_height, usual = memory->usual_height;
    if ((height < FAINT * usual && logit < FAINT_LOGIT) ||
        (height < usual / 2 && precedes_gap(track, mark, LONGEST_PR_S)) ||
        (height < WHOLE * usual && precedes_gap(track, mark, UPSTROKE_S)))
        return false;
    memory->usual_height =
        usual > 0 ? HEIGHT_MEMORY * usual + (1 - HEIGHT_MEMORY) * qn_lesser(height, 2 * usual)
                  : height;
    return true;
}
