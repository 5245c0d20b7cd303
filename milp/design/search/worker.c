/* All periods as one MILP: for one branch, or for the whole study. */
#include "milp/design/search/worker.h"

#include <math.h>
#include <stdlib.h>

#include "milp/design/search/variant.h"

enum { SINGLE_PATIENCE = 2000000 };

double solve_worker(struct contest *contest, const struct proposal *proposal, int64_t work)
{
    struct model joint = joint_within(contest, proposal->box);
    struct entry entry = {contest, INFINITY, false};
    struct search_settings settings = settings_for(contest, work);
    double bound = search_prove(&joint, &settings, &(struct proof_settings){contest_target(contest), work},
                                submit_joint, &entry);
    free(joint.columns);
    return bound;
}

void solve_single(struct contest *contest)
{
    struct box box = box_of(&contest->catalogue->design);
    struct model joint = joint_within(contest, &box);
    struct entry entry = {contest, INFINITY, true};
    for (int64_t work = SINGLE_PATIENCE; !contest->result.proven && !contest_over(contest) && work < INT64_MAX / 64;
         work *= 4) {
        struct search_settings settings = {contest->settings->deadline_us, INT64_MAX, work,
                                           contest_gap(contest) / 2};
        struct proof_settings proof = {contest_target(contest), 4 * work};
        contest_raise_bound(contest, search_prove(&joint, &settings, &proof, submit_joint, &entry));
        contest_report(contest, true);
    }
    free(joint.columns);
    box_release(&box);
}
