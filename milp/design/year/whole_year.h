/* Checks a design by operating it through the whole year, one day at a time and with perfect foresight. This shows
 * what the representative periods have missed. */
#ifndef RHEMS_MILP_DESIGN_YEAR_WHOLE_YEAR_H
#define RHEMS_MILP_DESIGN_YEAR_WHOLE_YEAR_H

#include "milp/design/sizing.h"

struct whole_year {
    struct arena arena;
    struct annual_totals annual; /* its networks are numbered as in the study */
    double **unserved_kwh;       /* by carrier, then block */
    int violation_days;          /* days whose plan violated a soft constraint, other than a quota or the CO2 cap */
    char problem[320];           /* why the year was not finished, or empty if it was */
};

/* `built` is the site of the `chosen` design, and is changed. Of the settings, it uses the deadline, the threads
 * and `cancel`. The period set must have blocks. The caller releases the result's arena. */
struct whole_year run_whole_year(const struct period_set *period_set, struct site *built,
                                 const struct evaluation *chosen, const struct sizing_settings *settings);

#endif
