/* A model of machine: anything that is switched on and off and turns some carriers into others. */
#ifndef RHEMS_CONFIG_UNIT_H
#define RHEMS_CONFIG_UNIT_H

#include "config/curve.h"

enum {
    UNIT_MAX_COUNT = 64,
    UNIT_MAX_PARTS = 4,
    PART_MAX_MODES = 8,
    UNIT_MAX_STARTS = 8,
    UNIT_MAX_REVISIONS = 8,
    EVERY_MACHINE = -1
};

struct mode {
    const char *name; /* NULL where the site file gives no `modes` */
    struct curve curve;
};

/* All parts of a machine run together, each in one of its modes and at its own setpoint. The first part's main
 * output is the machine's: ramps, reserve, energy cost and incentives go by it. */
struct part {
    const char *name; /* NULL where the site file gives no `parts` */
    struct mode *modes;
    int mode_count;
};

/* A hot, warm or cold start. */
struct start_kind {
    int64_t after_ms; /* applies from this long stopped */
    double cost;
    double *fuel_kwh; /* by carrier, drawn in the step of the start; NULL if none */
    int64_t lead_ms;  /* from the run command until the machine delivers */
    /* Output is at most the larger of the least load and ramp x time since the start: in the step of the start,
     * and in those that begin less than `ramp_for_ms` after it. */
    double ramp_kw_per_h;
    int64_t ramp_for_ms;
};

struct machine_window {
    int machine; /* from 0 within the unit, or EVERY_MACHINE */
    struct window when;
};

/* Maintenance that the planner places. A machine's revisions happen in the order listed. */
struct revision {
    int machine; /* from 0 within the unit, or EVERY_MACHINE */
    struct span within;
    int64_t duration_ms;
    int64_t spacing_ms; /* at least this long after the machine's previous revision ends */
};

/* Paid per kWh of main output: for all of it, and for what is exported. */
struct incentive {
    struct profile generation, export;
};

/* A part's points. `mode` is written: the mode's place in its list, from 0. */
struct part_io {
    int output, second_output;
    int setpoint, second_setpoint, mode;
};

/* Without a `running` point, a machine runs if its output is above this share of its rating. */
#define RUNNING_SHARE 0.01

struct machine {
    const char *name;               /* the unit's, with a number from 1 if it has several */
    int unit, number;               /* `number` counts from 0 within the unit */
    int running, run, fault, local; /* points */
    struct part_io parts[UNIT_MAX_PARTS];
};

struct unit {
    const char *name;
    int line;
    int count, first_machine; /* its machines are consecutive in site.machines */
    struct part *parts;
    int part_count;

    struct start_kind *starts; /* at least one; the first applies from 0 */
    int start_count;
    double stop_cost, running_cost_per_h, energy_cost_per_kwh;
    struct incentive incentive;

    /* As they bind: min_up covers the longest start ramp, min_down the lead time of a hot start. */
    int64_t min_up_ms, min_down_ms;
    double ramp_up_kw_per_h, ramp_down_kw_per_h, ramp_stop_kw_per_h; /* INFINITY: none */
    int max_starts_per_day;                                          /* INT_MAX: none */

    struct machine_window *outages, *must_runs;
    int outage_count, must_run_count;
    struct revision *revisions;
    int revision_count;

    struct {
        bool running;
        int64_t for_ms; /* FOREVER_MS: long */
        double output_kw;
        int starts_today;
    } initial;
    int offer; /* in a study, whose `count` is then the most that may be built; or NO_OFFER */
};

/* The index of the start that applies after this long stopped. */
int unit_start_kind(const struct unit *unit, int64_t stopped_ms);

/* Whether any of the windows that concern this machine touches the span. */
bool machine_windows_touch(const struct calendar *calendar, const struct machine_window *windows, int count,
                           int number, struct span span);

static inline bool revision_concerns(const struct revision *revision, int number)
{
    return revision->machine == EVERY_MACHINE || revision->machine == number;
}

/* The greatest value of any part's main output, or its second quantity, in any mode and table. */
double part_rating_kw(const struct part *part, bool second);

/* Whether any mode has a second setpoint. */
bool part_has_second(const struct part *part);

/* Whether the carrier is an output of any mode; and whether it is that, an input or a start fuel. */
bool unit_produces(const struct unit *unit, int carrier);
bool unit_touches(const struct unit *unit, int carrier);

/* Whether it can stay on at no output, flow or cost, like a valve. There is then no reason ever to stop it. */
bool unit_idles_for_free(const struct unit *unit);

#endif
