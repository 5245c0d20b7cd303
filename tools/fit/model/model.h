/* A regression of a machine's flows on its load and on a temperature, within what the rows cover.
 *
 *     flow = condition factor x (piecewise linear in load + temperature x linear in load) + level of the period
 *
 * The condition factor keeps what the datasheet's tables say, so the temperature's term only corrects them. A model
 * with a single knot has no shape of its own, and scales the datasheet. The loss is Huber's. No flow falls as the
 * load rises, at any temperature. Predictions are for the latest period. */
#ifndef RHEMS_TOOLS_FIT_MODEL_MODEL_H
#define RHEMS_TOOLS_FIT_MODEL_MODEL_H
#include "tools/fit/model/least_squares.h"
#include "tools/fit/model/sample_set.h"

enum { MAX_KNOTS = 16 };

struct flow_model {
    double knots[MAX_KNOTS]; /* rising loads */
    int knot_count;
    bool is_convex; /* Each further kW of output takes no less input, and gives no more by-product. */

    int temperature; /* an index into the log's, or NO_TEMPERATURE */
    bool is_bent;    /* The temperature's effect differs below and above its typical value. */

    double coefficients[CURVE_MAX_FLOWS][MAX_TERMS];
};

/* Sets the coefficients from the samples that are not in the fold, which may be NO_FOLD. */
void model_train(struct flow_model *model, const struct sample_set *set, int left_out_fold, int iteration_count);

/* The sum of the absolute errors, as shares of each flow's mean, over the samples of a fold or, with NO_FOLD, all.
 */
double model_error_sum(const struct flow_model *model, const struct sample_set *set, int fold);

/* Past the covered temperatures, the nearest of them counts. Past the end knots, the line goes on. */
double model_flow_kw(const struct flow_model *model, const struct sample_set *set, double temperature, double load,
                     int flow);

#endif
