/* Large-neighbourhood search: frees one part of the best solution after another, and searches it again. */
#include <math.h>

#include "common/number.h"
#include "milp/search/neighbourhood.h"

/* A neighbourhood that is searched to the end grows, and one that is not shrinks. Each gets more work the longer
 * nothing has been found, so the search turns from many small ones to a few large. */
#define GROWTH 1.3
#define SHRINKAGE 0.87
#define IDLE_WORK_SHARE 0.15
enum { FIRST_SIZE = 20, MIN_SIZE = 6, MAX_SIZE = 2000, BASE_WORK = 8000 };

/* A search of the whole model is tried after this many relaxations' worth of idle work, then ever more seldom. */
enum { FIRST_PROOF = 25 };

/* A gap this wide is more likely load left unserved than a weak bound, so the search does not give up as soon. */
#define SUSPECT_GAP 0.05
enum { SUSPECT_PATIENCE = 10 };

static bool has_stalled(const struct search *search, int64_t idle)
{
    int64_t patience = max_i64(search->settings->patience, search->relaxation_work);
    bool suspect = search->best_cost - search->bound > SUSPECT_GAP * search->cost_size;
    return idle > (suspect ? SUSPECT_PATIENCE : 1) * patience;
}

static void try_to_prove(struct search *search, int64_t work_limit)
{
    struct box box = neighbourhood_whole(search);
    double cutoff = search->best_cost;
    search->bound = fmax(search->bound, fmin(cutoff, search_box(search, &box, BRANCH_BY_GAIN, work_limit).bound));
}

void search_improve(struct search *search)
{
    struct sweep sweeps[NEIGHBOURHOOD_KINDS];
    for (int kind = 0; kind < NEIGHBOURHOOD_KINDS; kind++)
        sweeps[kind] = (struct sweep){.kind = kind, .size = FIRST_SIZE};
    int64_t next_proof = FIRST_PROOF * search->relaxation_work;
    for (int round = 0; !effort_spent(&search->effort) && !search_gap_closed(search); round++) {
        int64_t idle = search->effort.work - search->improved_at_work;
        if (has_stalled(search, idle))
            break;
        if (idle > next_proof || !search->step_count) {
            try_to_prove(search, idle / 3);
            next_proof = 2 * idle;
            continue;
        }
        struct sweep *sweep = &sweeps[round % NEIGHBOURHOOD_KINDS];
        struct box box = neighbourhood_next(search, sweep);
        int64_t work_limit = BASE_WORK + (int64_t)(IDLE_WORK_SHARE * (double)idle);
        bool complete = search_box(search, &box, BRANCH_BY_GAIN, work_limit).complete;
        sweep->size = clamp(sweep->size * (complete ? GROWTH : SHRINKAGE), MIN_SIZE, MAX_SIZE);
    }
}
