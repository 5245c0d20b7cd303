/* What the controller knows of the plant at one moment, and what it tells it to do. A missing value is NAN. */
#ifndef RHEMS_CONTROLLER_VIEW_H
#define RHEMS_CONTROLLER_VIEW_H

#include "milp/problem/state.h"

struct part_order {
    int mode;
    double output_kw, second_kw;
};

struct machine_order {
    bool run;
    struct part_order parts[UNIT_MAX_PARTS];
};

struct orders {
    struct machine_order *machines;
    double *storage_kw; /* discharge is positive */
    double *limit_kw;   /* by renewable; INFINITY: released */
    bool *shed;         /* by load */
};

struct machine_view {
    bool known, ever_known; /* its readings are fresh, and it takes our orders; it has been heard from */
    bool remembered;        /* its timers come from an earlier run */
    bool local, stuck;      /* under its own control, though heard; far from its setpoint for too long */
    bool running;           /* this and `measured` are the last known */
    struct part_order measured[UNIT_MAX_PARTS];
    double condition[UNIT_MAX_PARTS][PART_MAX_MODES];
    int64_t switched_ms;
    int starts_today, start_kind;

    int64_t ordered_ms;       /* when its run order last changed */
    int64_t ready_ms;         /* when a start that is arranged or ordered will deliver; FOREVER_MS: there is none */
    int64_t resting_until_ms; /* after a trip or a failed start */
    int64_t off_plan_ms;      /* when it last switched without the plan; older plans no longer bind it */
    int64_t followed_ms;      /* when it was last near its setpoint */
    int64_t revision_began_ms[UNIT_MAX_REVISIONS];
};

/* A reading that has not changed, and what should have moved it: the flow by the other meters, or energy stored. */
struct stillness {
    double value, witness;
    int64_t since_ms;
    bool doubted;
};

/* A reading is `behind` if it is fresh, but older than the last orders and so cannot show their effect. */
struct storage_view {
    double soc, power_kw; /* `soc` is NAN too while it must be left alone */
    double shown_soc;     /* as read */
    bool behind, local, taken_over;
    int64_t followed_ms, resting_until_ms;
    struct stillness stillness, power_stillness;
};

struct renewable_view {
    double power_kw;
    double available_kw; /* an estimate while it is held at its limit */
    bool held, taken_over;
};

struct load_view {
    double shed_kw; /* what it took before it was shed */
    int64_t switched_ms;
};

/* One demand charge, as the utility's meter will see it. */
struct charge_view {
    struct span billing, interval;
    double peak_kw, interval_kwh;
};

struct quota_view {
    struct span period;
    double used;
};

struct network_view {
    bool behind, open;
    struct stillness stillness;
    double power_kw; /* metered; import is positive */
    double flow_kw;  /* metered, or else what the dispatcher expected */
    struct charge_view charges[NETWORK_MAX_CHARGES];
    struct quota_view quotas[NETWORK_MAX_QUOTAS];
};

struct carrier_view {
    double demand_kw; /* all its loads, and any loss that the network meters reveal */
    bool islanded;
    bool meter_stale; /* a network's meter has stopped answering */
};

enum { COMMAND_ID_SIZE = 65, MAX_DIRECTIVES = 64 };

/* A restriction, and the command that made it. */
struct directive {
    char id[COMMAND_ID_SIZE];
    struct restriction restriction;
};

struct view {
    const struct site *site;
    int64_t now_ms, elapsed_ms; /* since the period before, at most control.stale_after */
    struct machine_view *machines;
    struct storage_view *storages;
    struct renewable_view *renewables;
    struct network_view *networks;
    struct load_view *loads;
    double *load_kw;
    struct carrier_view carriers[SITE_MAX_CARRIERS];
    struct quota_view co2;
    struct directive directives[MAX_DIRECTIVES]; /* oldest first */
    int directive_count;
    struct orders sent; /* the orders in force */
};

struct orders orders_create(struct arena *arena, const struct site *site);
void orders_copy(const struct site *site, const struct orders *from, struct orders *to);
struct view view_create(struct arena *arena, const struct site *site);

/* No controller was switched on before this: a clock that shows an earlier time has not been set. */
static inline bool clock_is_unset(int64_t time_ms)
{
    return time_ms < timestamp_of_date(2010, 1, 1);
}

/* The newest of this kind that is in force on the asset now, or NULL. */
const struct directive *view_directive(const struct view *view, enum restriction_kind kind, int asset);

/* These orders are now in force. */
void view_note_orders(struct view *view, const struct orders *orders);

static inline struct curve_points view_curve(const struct view *view, int machine, int part, int mode)
{
    return curve_at(&site_unit_of(view->site, machine)->parts[part].modes[mode].curve,
                    view->machines[machine].condition[part][mode]);
}

/* Adds `factor` x the flows of a part, or of a whole machine, at these setpoints to the sums by carrier. */
void view_add_part_flows(const struct view *view, int machine, int part, struct part_order at, double factor,
                         double *net_kw);
void view_add_flows(const struct view *view, int machine, const struct part_order *parts, double factor,
                    double *net_kw);

/* Whether an outage or a revision takes any of the span. */
bool view_in_maintenance(const struct view *view, int machine, struct span span);

#endif
