/* What a study costs if nothing is bought, and what a design saves against that.
 *
 * The baseline is the same study with the same periods, in which no offer that has a price may be built. Like any
 * design it must serve all demand, so no saving is ever made of penalties. */
#ifndef RHEMS_MILP_DESIGN_BASELINE_H
#define RHEMS_MILP_DESIGN_BASELINE_H
#include "milp/design/sizing.h"

enum baseline_status {
    BASELINE_UNKNOWN, /* The time ran out, or the search was interrupted. */
    BASELINE_COSTED,
    BASELINE_INFEASIBLE,
};

struct baseline {
    enum baseline_status status;
    struct evaluation evaluation; /* if it is infeasible: what falls short, as far as that was found */
    double bound;
    bool proven;
};

/* `study_result` must have a design. The settings' `progress` is not called. */
struct baseline baseline_find(const struct period_set *period_set, const struct sizing_result *study_result,
                              const struct sizing_settings *settings);

/* All but the investment are NAN unless the baseline was costed. */
struct payback {
    double investment;
    double saving, net_saving; /* a year: before and after the annuities */
    double years;              /* NAN also if nothing is invested, or nothing is saved */
};

struct payback payback_of(const struct study *study, const struct evaluation *design,
                          const struct baseline *baseline);

#endif
