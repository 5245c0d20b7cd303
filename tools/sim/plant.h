/* The simulated plant: setpoints go in, and readings come out. It has no clock or socket, and it repeats exactly
 * for a seed. Of the planner and the controller it shares only the site description and the curves in config/.
 *
 * The implementation is in plant/, and keeps these jobs apart:
 *
 *     commands.c   what a write to a point does
 *     local/       the plant's own controls, which run it while no controller does
 *     physics/     how the equipment responds, and the true energy flows
 *     meters.c     what the meters show of those flows
 *     signals/     the delays and lags of meters and actuators
 *     faults.c     imperfections, and failures that a scenario injects
 *     audit/       costs, broken rules and steadiness; it observes the physics and never changes it */
#ifndef RHEMS_TOOLS_SIM_PLANT_H
#define RHEMS_TOOLS_SIM_PLANT_H

#include "config/site.h"
#include "tools/sim/audit.h"

struct plant;

/* The true state, without the errors of meters. Each array is indexed like the site's list of that kind. */
struct plant_view {
    int64_t now_ms;
    double *network_kw; /* import is positive */
    double *buy_price;
    double *load_kw; /* includes the load's share of any backlog */
    double *renewable_kw;
    double *storage_kw; /* discharge is positive */
    double *soc;
    bool *running;
};

/* Starts from the site's initial state, with the site's imperfections; a storage without initial_soc is half full.
 * Until a point is first written, it holds the value that keeps that state. The audit's grace time is three times
 * control.period. */
struct plant *plant_create(const struct site *site, int64_t start_ms, uint64_t seed);
void plant_destroy(struct plant *plant);

int64_t plant_now_ms(const struct plant *plant);

/* Runs the physics forward. A time in the past is ignored. */
void plant_advance(struct plant *plant, int64_t to_ms);

/* Lets the plant's own controls run it, and takes it from them as it is. They show on no `local` point. */
void plant_begin_local_controls(struct plant *plant);
void plant_end_local_controls(struct plant *plant);

/* The write takes effect at the plant's present time. */
void plant_write(struct plant *plant, int point, double value);

/* What the point's meter shows now, with all its errors. For a written point, this is the value in force. */
double plant_read(struct plant *plant, int point);

/* The same without any error. */
double plant_true_value(struct plant *plant, int point);

/* The view belongs to the plant, and is valid until the plant is next written to or advanced. */
const struct plant_view *plant_view(struct plant *plant);

/* The audit belongs to the plant, which keeps it up to date. */
const struct plant_audit *plant_audit(const struct plant *plant);

/* Starts a new audit at the present time, and clears any backlog of demand. */
void plant_restart_audit(struct plant *plant);

/* Empties the audit's list of violations, and leaves the rest of it as it is. */
void plant_clear_violations(struct plant *plant);

#endif
