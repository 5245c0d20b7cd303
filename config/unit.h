/* Units and machines: equipment that is switched on and off, and converts some carriers into others.
 *
 * A unit describes one model, such as a type of boiler or CHP engine. A machine is one installed copy of it.
 * A unit has one or more parts, each part has one or more modes, and each mode has a performance curve. */
#ifndef RHEMS_CONFIG_UNIT_H
#define RHEMS_CONFIG_UNIT_H

#include "config/curve.h"

enum {
    UNIT_MAX_COUNT = 64,
    UNIT_MAX_PARTS = 4,
    PART_MAX_MODES = 8,
    UNIT_MAX_STARTS = 8,
    UNIT_MAX_REVISIONS = 8,
};

enum { EVERY_MACHINE = -1 };

/* One way to run a part, such as heating or cooling for a reversible heat pump. */
struct mode {
    const char *name; /* NULL if the site file gives no `modes` */
    struct curve curve;
};

/* All parts of a machine run together, each in one of its modes and at its own setpoint. The machine's main output
 * is that of its first part. Ramp limits, reserve, energy cost and incentives refer to it. */
struct part {
    const char *name; /* NULL if the site file gives no `parts` */
    struct mode *modes;
    int mode_count;
};

/* A hot, warm or cold start. */
struct start_kind {
    int64_t after_ms; /* It applies once the machine has been stopped for this long. */
    double cost;
    double *fuel_kwh; /* by carrier, consumed in the step of the start; NULL if there is none */
    int64_t lead_ms;  /* from the run command until the machine delivers */

    /* output <= max(minimum load, ramp x time since the start)
     * This applies in the step of the start, and in steps that begin less than `ramp_for_ms` after it. */
    double ramp_kw_per_h;
    int64_t ramp_for_ms;
};

/* The time of an outage, or a time when a machine must run. */
struct machine_window {
    int machine; /* from 0 within the unit, or EVERY_MACHINE */
    struct window when;
};

/* Maintenance whose time the planner chooses. A machine's revisions happen in the order listed. */
struct revision {
    int machine; /* from 0 within the unit, or EVERY_MACHINE */
    struct span within;
    int64_t duration_ms;
    int64_t spacing_ms; /* the minimum time since the end of the machine's previous revision */
};

/* Payments per kWh of main output: for all that is generated, and for the part that is exported. */
struct incentive {
    struct profile generation, export;
};

/* A part's I/O points, as indexes into site.points or NO_POINT. */
struct part_io {
    int output, second_output;
    int setpoint, second_setpoint;
    int mode; /* The value written is the mode's position in its list, from 0. */
};

/* A meter on all that a machine consumes, or all that it produces, of one carrier. It reads a positive power. */
struct flow_meter {
    int carrier, point;
    bool produces;
};

/* Without a `running` point, a machine counts as running if its output exceeds this share of its rating. */
#define RUNNING_SHARE 0.01

struct machine {
    const char *name;               /* the unit's name, with a number from 1 if it has several machines */
    int unit, number;               /* `number` counts from 0 within the unit */
    int running, run, fault, local; /* I/O points */
    int limit;                      /* the point for the demand limit of a self-regulating machine */
    struct part_io parts[UNIT_MAX_PARTS];

    struct flow_meter *flow_meters; /* at most one for each carrier */
    int flow_meter_count;
};

struct unit {
    const char *name;
    int line;                 /* in the site file */
    int count, first_machine; /* Its machines are consecutive in site.machines. */
    struct part *parts;
    int part_count;

    struct start_kind *starts; /* from hot to cold; there is at least one, and its `after_ms` is 0 */
    int start_count;
    double stop_cost, running_cost_per_h, energy_cost_per_kwh;
    struct incentive incentive;

    /* The minimum up time is at least the longest start ramp.
     * The minimum down time is at least the lead time of a hot start. */
    int64_t min_up_ms, min_down_ms;
    double ramp_up_kw_per_h, ramp_down_kw_per_h, ramp_stop_kw_per_h; /* INFINITY: no limit */
    int max_starts_per_day;                                          /* INT_MAX: no limit */

    bool forms_grid;      /* In an island it takes up the imbalance of its main carrier, whatever its setpoint. */
    bool self_regulating; /* It has no setpoint. The running machines share the load by themselves. */
    bool passive;         /* It takes no commands and is always on. It is then self-regulating too. */
    int64_t response_ms;  /* from a new setpoint until its effect is complete; 0: not stated */

    struct machine_window *outages, *must_runs;
    int outage_count, must_run_count;
    struct revision *revisions;
    int revision_count;

    /* The state of each machine at the start of an offline plan. */
    struct {
        bool running;
        int64_t for_ms; /* how long it has been in this state; FOREVER_MS if not stated */
        double output_kw;
        int starts_today;
    } initial;

    int offer; /* an index into study.offers, or NO_OFFER. With an offer, `count` is the most that may be built. */
};

/* The index of the kind of start that applies after being stopped for this long. */
int unit_start_kind(const struct unit *unit, int64_t stopped_ms);

/* Whether any window that applies to machine `number` overlaps the span. */
bool machine_windows_overlap(const struct calendar *calendar, const struct machine_window *windows, int count,
                             int number, struct span span);

static inline bool revision_applies_to(const struct revision *revision, int number)
{
    return revision->machine == EVERY_MACHINE || revision->machine == number;
}

/* The maximum of the part's main output, or of its second output, over all modes and tables. */
double part_rating_kw(const struct part *part, bool second);

/* The carrier of the main output, in the first mode. */
static inline int unit_main_carrier(const struct unit *unit)
{
    return unit->parts[0].modes[0].curve.carriers[CURVE_MAIN_FLOW];
}

/* Whether any mode has a second setpoint. */
bool part_has_second(const struct part *part);

/* Whether the carrier is an output of any mode. */
bool unit_produces(const struct unit *unit, int carrier);

/* Whether the carrier is an output, an input or a start fuel. */
bool unit_uses_carrier(const struct unit *unit, int carrier);

/* The most of the carrier that a machine can produce, or else consume, as a positive power. */
double unit_flow_rating_kw(const struct unit *unit, int carrier, bool produces);

/* Whether some mode produces the carrier, and not as its main or second output. */
bool unit_has_by_product(const struct unit *unit, int carrier);

/* Whether the unit has a single part with a single mode. */
bool unit_has_one_curve(const struct unit *unit);

/* Whether any ramp is limited: up, down, at a start or at a stop. */
bool unit_has_ramp_limit(const struct unit *unit);

/* Whether it can stay on with no output, consumption or cost, like a valve. Such a unit never needs to stop. */
bool unit_idles_for_free(const struct unit *unit);

#endif
