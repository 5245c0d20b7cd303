/* A sizing study as a two-stage MILP. The design model holds the first stage: what to build. Each period's model
 * holds its operation, and begins with the same design columns. docs/sizing.md describes the method. */
#ifndef RHEMS_MILP_DESIGN_STUDY_MODELS_H
#define RHEMS_MILP_DESIGN_STUDY_MODELS_H

#include "milp/design/year/coupling.h"
#include "milp/model/formulation.h"

/* The limit on the columns of all periods together. */
enum { STUDY_MODELS_MAX_COLUMNS = 400000 };

struct period_model {
    double weight;
    struct problem *problem;              /* with every offer built at its largest */
    struct design_columns design_columns; /* those that limit its operation */
    struct formulation *formulation;

    /* The design's columns and rows, at no cost, and then the operation, with its costs x `weight`. */
    struct model model;
    bool *depends_on; /* by design column: whether it appears in a row of the operation */
};

/* Which variant of the study is modelled. The study itself is {0}. */
struct study_variant {
    /* Soft constraints may be violated, and the objective is almost entirely the kWh by which they are. That
     * explains a study that has no feasible design. */
    bool minimises_shortfall;

    /* No offer that has a price is built, whatever its `at_least` says. That is the baseline for a saving. */
    bool buys_nothing;
};

struct study_models {
    struct arena arena;
    const struct site *study;
    const struct period_set *period_set;
    struct coupling coupling;
    bool minimises_shortfall, buys_nothing; /* as in struct study_variant */

    struct model design;
    double *peak_price; /* by design column: the most that one more kW can cost; INFINITY unless it is a peak */

    struct period_model *periods;
    int period_count;
};

/* Returns NULL, with errors, if a period lacks data or the study is too large. The period set must outlive the
 * result. */
struct study_models *study_models_create(const struct period_set *period_set, struct study_variant variant,
                                         struct diagnostics *errors);
void study_models_destroy(struct study_models *models);

/* The design and all periods as one MILP, which the caller releases. Operation column i of period p becomes column
 * i + shifts[p]; this fills `shifts`. */
struct model study_models_join(const struct study_models *models, int *shifts);

/* Whether any design column is continuous: a size, a peak or an allowance. If none is, fixing the integer columns
 * makes the periods independent. */
bool study_models_have_continuous_design(const struct study_models *models);

/* What is built by these values of the design columns. */
struct design study_models_design(const struct study_models *models, const double *values);

#endif
