/* The chosen plant, run through the whole year with hindsight, a day at a time. */
#ifndef RHEMS_MILP_DESIGN_YEAR_SECOND_STEP_H
#define RHEMS_MILP_DESIGN_YEAR_SECOND_STEP_H

#include "milp/design/sizing.h"

struct whole_year {
    struct arena arena;
    struct annual annual;  /* networks are numbered as in the study */
    double **unserved_kwh; /* by carrier, then block */
    int concessions;       /* plans in which another rule gave way */
    char problem[320];     /* why the year was not finished; else empty */
};

/* `built` is the site of `chosen`, and is changed. Uses the settings' deadline, threads and cancel. The timetable
 * must have blocks. Release the result's arena. */
struct whole_year run_whole_year(const struct timetable *timetable, struct site *built,
                                 const struct appraisal *chosen, const struct sizing_settings *settings);

#endif
