/* The simulated plant's physics: setpoints in, readings out. It has no clock or socket, repeats exactly for a seed,
 * and shares no code with the planner or the controller. */
#ifndef RHEMS_TOOLS_SIM_PLANT_H
#define RHEMS_TOOLS_SIM_PLANT_H

#include "config/site.h"
#include "tools/sim/audit.h"

struct plant;

/* The true state, without meter noise. Each array goes by the site's list of that kind. */
struct plant_view {
    int64_t now_ms;
    double *network_kw, *buy_price;
    double *load_kw; /* with its share of any backlog */
    double *renewable_kw;
    double *storage_kw, *soc;
    bool *running;
};

/* Starts from the site's initial state; a store without initial_soc is half full. Until a point is first written it
 * holds the value that keeps that state. The audit's grace time is three times control.period. */
struct plant *plant_create(const struct site *site, int64_t start_ms, uint64_t seed);
void plant_destroy(struct plant *plant);

/* Takes effect from the plant's present time. */
void plant_write(struct plant *plant, int point, double value);

/* What the point's meter shows now, noise included. For a written point, the value in force. */
double plant_read(struct plant *plant, int point);

/* The same without noise. */
double plant_true_value(struct plant *plant, int point);

/* Runs the physics forward. Earlier times are ignored. */
void plant_advance(struct plant *plant, int64_t to_ms);

/* Both belong to the plant, and are valid until it is next written to or advanced. */
const struct plant_view *plant_view(struct plant *plant);
const struct plant_audit *plant_audit(const struct plant *plant);

/* Begins the audit anew from the present, and forgives any backlog. */
void plant_restart_audit(struct plant *plant);
void plant_forget_violations(struct plant *plant);

#endif
