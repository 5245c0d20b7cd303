#include "milp/design/subproblems/cut.h"

#include <math.h>

#include "common/memory.h"

/* A term below this share of the cut's largest term would only give the LP numerical trouble. */
#define NEGLIGIBLE_SHARE 1e-9

struct cut *cut_create(const struct model *design, int period, enum benders_cut_kind kind, double constant,
                       const double *slopes)
{
    double largest_term = 0;
    int nonzero_count = 0;
    for (int i = 0; i < design->column_count; i++) {
        largest_term = fmax(largest_term, fabs(slopes[i]) * design->columns[i].high);
        if (slopes[i] != 0)
            nonzero_count++;
    }

    /* A feasibility cut has no unit, so it is scaled to a largest term of 1. */
    double scale = 1;
    if (kind == FEASIBILITY_CUT && largest_term > 0)
        scale = 1 / largest_term;

    struct cut *cut = memory_alloc(1, sizeof *cut + (size_t)nonzero_count * sizeof(struct term));
    *cut = (struct cut){.period = period, .kind = kind, .constant = scale * constant};

    for (int i = 0; i < design->column_count; i++) {
        const struct column *column = &design->columns[i];

        if (fabs(slopes[i]) * column->high > NEGLIGIBLE_SHARE * largest_term) {
            cut->slopes[cut->slope_count] = (struct term){i, scale * slopes[i]};
            cut->slope_count++;
        } else {
            /* The term is replaced by its lowest possible value, which keeps the cut valid. */
            double weakest_value = slopes[i] > 0 ? column->low : column->high;
            cut->constant += scale * slopes[i] * weakest_value;
        }
    }
    return cut;
}
