#include "milp/design/search/cut.h"

#include <math.h>

#include "common/memory.h"

#define NEGLIGIBLE_SHARE 1e-9

struct cut *cut_create(const struct model *design, int period, bool on_cost, double constant, const double *slopes)
{
    double largest = 0;
    int count = 0;
    for (int i = 0; i < design->column_count; i++) {
        largest = fmax(largest, fabs(slopes[i]) * design->columns[i].high);
        count += slopes[i] != 0;
    }
    double factor = on_cost || !largest ? 1 : 1 / largest;
    struct cut *cut = memory_alloc(1, sizeof *cut + (size_t)count * sizeof(struct term));
    *cut = (struct cut){.period = period, .on_cost = on_cost, .constant = factor * constant};
    for (int i = 0; i < design->column_count; i++) {
        const struct column *column = &design->columns[i];
        if (fabs(slopes[i]) * column->high > NEGLIGIBLE_SHARE * largest)
            cut->slopes[cut->count++] = (struct term){i, factor * slopes[i]};
        else
            cut->constant += factor * slopes[i] * (slopes[i] > 0 ? column->low : column->high);
    }
    return cut;
}
