/* The first solution: from the hints if there are any, else by rounding the relaxation step by step. */
#include <math.h>

#include "common/number.h"
#include "milp/search/state.h"

/* In multiples of the relaxation's work. A sound dive takes about two. With every rule held there may be no
 * solution to find, so the search soon turns to the elastic model, where it goes on until it has one. */
enum { SOUND_DIVE = 4, STRICT_DIVE = 8, LAST_DIVE = 1000, MIN_DIVE_WORK = 5000 };

/* Gaps to the bound above which a solution is thought poor enough to dive again. */
#define POOR_HINT_GAP 0.01
#define POOR_ROUNDING_GAP 0.03

static void follow_hints(struct search *search, int64_t work_limit)
{
    const struct model *model = search->model;
    struct box box = box_of(model);
    bool any = false;
    for (int i = 0; i < model->column_count; i++)
        if (!isnan(model->columns[i].hint)) {
            box.low[i] = box.high[i] = clamp(model->columns[i].hint, box.low[i], box.high[i]);
            any = true;
        }
    if (any)
        search_box(search, &box, BRANCH_BY_TIME, work_limit);
    box_release(&box);
}

/* `slack` widens each decision's range beyond the two whole numbers around its relaxed value. */
static void round_relaxation(struct search *search, double slack, int64_t work_limit)
{
    const struct model *model = search->model;
    struct box box = box_of(model);
    for (int i = 0; i < model->column_count; i++)
        if (model->columns[i].kind == COLUMN_DECISION) {
            box.low[i] = fmax(box.low[i], floor(search->root.values[i] + 1e-6) - slack);
            box.high[i] = fmin(box.high[i], ceil(search->root.values[i] - 1e-6) + slack);
        }
    search_box(search, &box, BRANCH_BY_TIME, work_limit);
}

static bool is_within(const struct search *search, double share)
{
    return search->best_cost - search->bound <= share * fabs(search->bound);
}

void search_first_solution(struct search *search, bool last_chance)
{
    int64_t unit = search->relaxation_work + MIN_DIVE_WORK;
    /* No limit on work may leave the plant without a plan. */
    int64_t allowed_work = search->effort.work_limit;
    search->effort.work_limit = INT64_MAX;
    follow_hints(search, SOUND_DIVE * unit);
    if (!is_within(search, POOR_HINT_GAP))
        round_relaxation(search, 0, (isinf(search->best_cost) ? STRICT_DIVE : SOUND_DIVE) * unit);
    if (!is_within(search, POOR_ROUNDING_GAP))
        round_relaxation(search, INFINITY,
                         (isinf(search->best_cost) && last_chance ? LAST_DIVE : SOUND_DIVE) * unit);
    search->effort.work_limit = allowed_work;
}
