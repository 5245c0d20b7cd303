/* What the record says about a span: its cost, the saving, and how well the site file explains the meters.
 *
 * docs/report.md describes the method. findings.h, tables.h, page.h and json.h present the result. */
#ifndef RHEMS_TOOLS_ASSESSMENT_ASSESSMENT_H
#define RHEMS_TOOLS_ASSESSMENT_ASSESSMENT_H

#include "tools/assessment/saving.h"
#include "tools/assessment/statistics.h"

/* One network's bill, beside what the site file predicts for the real dispatch. */
struct bill_check {
    double actual;
    double modelled, modelled_with_drift; /* NAN if a meter is lacking, so that the two would agree by definition */
};

struct assessment {
    struct arena arena;
    const struct site *site;
    struct span asked; /* `stored.span` is the part of it that has a record */
    struct stored stored;
    struct evidence evidence;

    struct bill bill;
    struct costs costs;
    struct bill_check *checks; /* by network */

    struct recorded_days days;
    bool is_backtested;
    struct comparison_with comparisons[SAVING_KIND_COUNT];
    struct alarm_totals alarms;
};

/* The site's wiring must be complete, and its columns get the stored values. Returns NULL if nothing is recorded in
 * the span. */
struct assessment *assessment_create(struct site *site, struct database *database, struct span span, bool backtest);
void assessment_destroy(struct assessment *assessment);

/* The kind of saving that has most hours, or SAVING_NONE. */
enum saving_kind assessment_main_saving(const struct assessment *assessment);

/* The sum over the checked networks of the model's absolute errors, and of their bills. */
struct model_error {
    double bills, plain, with_drift;
};

struct model_error assessment_model_error(const struct assessment *assessment);

bool assessment_names_machine(const struct assessment *assessment, int machine);

/* What a machine's drift cost, at the mean price of its input; NAN if that is not bought from a network. */
double assessment_drift_cost(const struct assessment *assessment, int machine);

#endif
