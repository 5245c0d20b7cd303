#include "milp/lp/bounds.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define ZERO_TOLERANCE 1e-9

struct bounds bounds_of(const struct model *model)
{
    struct bounds bounds = {NEW_ARRAY(double, model->column_count), NEW_ARRAY(double, model->column_count)};

    for (int i = 0; i < model->column_count; i++) {
        bounds.low[i] = model->columns[i].low;
        bounds.high[i] = model->columns[i].high;
    }
    return bounds;
}

void bounds_release(struct bounds *bounds)
{
    free(bounds->low);
    free(bounds->high);
    *bounds = (struct bounds){0};
}

void bounds_fix_disjunction(struct bounds *bounds, const struct model *model, const struct disjunction *disjunction,
                            const double *values)
{
    double first = disjunction_activity(model, disjunction, 0, values);
    double second = disjunction_activity(model, disjunction, 1, values);
    bool is_used = fmax(first, second) > ZERO_TOLERANCE;
    if (!is_used)
        return;

    int unused_side = first > second ? 1 : 0;
    const struct term *terms = disjunction_terms(model, disjunction, unused_side);
    for (int i = 0; i < disjunction->count[unused_side]; i++)
        bounds->high[terms[i].column] = 0;
}
