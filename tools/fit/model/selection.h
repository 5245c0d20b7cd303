/* Chooses a model's knots, and whether it is convex, by cross-validation within the samples.
 *
 * Each further knot, table or loss of convexity makes plans slower, and must pay for that with a smaller error. */
#ifndef RHEMS_TOOLS_FIT_MODEL_SELECTION_H
#define RHEMS_TOOLS_FIT_MODEL_SELECTION_H
#include "tools/fit/model/model.h"

struct choice {
    struct flow_model model; /* not trained yet */
    double error;            /* in cross-validation, as a share; INFINITY if the temperature cannot be used */
    double score;            /* the error, and the price of the model's complexity */
};

/* The best model with this temperature, which may be NO_TEMPERATURE. */
struct choice choose_model(const struct sample_set *set, int temperature);

#endif
