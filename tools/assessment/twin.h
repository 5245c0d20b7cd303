/* Makes a copy of the site whose simulation is the plant as it was measured: its loads and renewables, its
 * machines' drift and outages, and its state at the start. The controller in that simulation knows only the site
 * file. */
#ifndef RHEMS_TOOLS_ASSESSMENT_TWIN_H
#define RHEMS_TOOLS_ASSESSMENT_TWIN_H

#include "tools/assessment/alarm_spells.h"
#include "tools/assessment/drift.h"
#include "tools/assessment/operation.h"

/* What the record says of the plant. */
struct evidence {
    struct pricing pricing;
    struct balances balances;
    struct drifts drifts;
    struct alarm_spells alarms;
    struct operation measured;
    int64_t record_start_ms; /* of the whole record */
};

/* If the record begins within the charge's billing month that holds the time, the site file's `peak_so_far` stands
 * for the days before. Otherwise this is 0. */
double unrecorded_peak_kw(const struct evidence *evidence, const struct demand_charge *charge, int64_t time_ms);

/* The site's wiring must be complete. The span lies within the stored one. In a weak twin, the machines and
 * storages fall short of their ratings as those of awkward plant do, unless the record shows them doing better. */
const struct site *twin_create(const struct evidence *evidence, struct span span, bool is_weak);

/* A storage's level at the start of each quarter hour, and at the end of the last. Gaps hold the level before. */
const double *storage_levels_kwh(const struct stored *stored, const struct storage *storage);

#endif
