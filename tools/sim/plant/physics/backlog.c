#include "tools/sim/plant/physics/backlog.h"

/* Loads make up a backlog over this many times the inertia, so a full backlog adds a fifth to demand. */
enum { RECOVERY_INERTIAS = 5 };

#define DEFAULT_HEADER_INERTIA_MS MINUTE_MS

/* Distances of a header from its target, in bands. */
#define FULL_SERVICE_BANDS 2.0 /* On the short side, the loads get all that they want up to here, */
#define NO_SERVICE_BANDS 12.0  /* and nothing from here on. */
#define DUMP_BANDS 0.5         /* On the other side, a dump opens here. */
#define RELIEF_BANDS 12.0      /* Without a dump, a relief valve does here. */

/* A header with nothing to supply it still needs a size. */
#define MIN_RATED_SUPPLY_KW 1.0

void sim_backlog_init(struct plant *plant, int carrier)
{
    const struct site *site = plant->site;
    double machines_kw = 0;
    double storages_kw = 0;

    for (int i = 0; i < site->machine_count; i++) {
        const struct curve_points *points = &plant->machines[i].parts[0].curve;
        for (int flow = 0; flow < points->curve->flow_count; flow++) {
            if (points->curve->carriers[flow] == carrier)
                machines_kw += fmax(0, curve_max_kw(points, flow));
        }
    }

    for (int i = 0; i < site->storage_count; i++) {
        if (site->storages[i].carrier == carrier)
            storages_kw += site->storages[i].max_discharge_kw;
    }

    double rated_kw = machines_kw > 0 ? machines_kw : storages_kw;
    plant->carriers[carrier].rated_supply_kw = fmax(rated_kw, MIN_RATED_SUPPLY_KW);
    sim_backlog_set(plant, carrier, 0);
}

static double kwh_per_band(const struct plant *plant, int carrier)
{
    int64_t inertia_ms = plant->imperfections[SIM_CARRIER][carrier].header_inertia_ms;
    if (inertia_ms == 0)
        inertia_ms = DEFAULT_HEADER_INERTIA_MS;

    return plant->carriers[carrier].rated_supply_kw * hours_of(inertia_ms);
}

void sim_backlog_set(struct plant *plant, int carrier, double backlog_kwh)
{
    const struct supply_header *header = &plant->site->carriers[carrier].supply;
    struct sim_carrier *state = &plant->carriers[carrier];

    state->backlog_kwh = backlog_kwh;
    state->served_share = state->dark ? 0 : 1;
    if (!header->given)
        return;

    double short_bands = backlog_kwh / kwh_per_band(plant, carrier);
    double short_side = header->short_when_above ? 1 : -1;
    state->header_value = header->target + short_side * short_bands * header->band;
    state->served_share *= clamp((NO_SERVICE_BANDS - short_bands) / (NO_SERVICE_BANDS - FULL_SERVICE_BANDS), 0, 1);
}

double sim_backlog_metered_load_kw(const struct plant *plant, int load)
{
    int carrier_index = plant->site->loads[load].carrier;
    const struct sim_carrier *carrier = &plant->carriers[carrier_index];
    double load_kw = sim_load_kw(plant, load);
    if (carrier->backlog_kwh == 0 || plant->site->carriers[carrier_index].supply.given)
        return load_kw;

    /* A controller could not follow a recovery that is faster than its own periods. */
    int64_t recovery_ms = max_i64(RECOVERY_INERTIAS * plant->site->simulation.inertia_ms, plant->grace_ms);
    double recovery_kw = 0;
    if (carrier->demand_kw > 0)
        recovery_kw = carrier->backlog_kwh / hours_of(recovery_ms);

    /* A buffered surplus reduces a load, but never turns it into a source. */
    return fmax(load_kw + sim_load_share(plant, load) * recovery_kw, fmin(load_kw, 0));
}

/* The part of what is owed that the carrier can hold. */
static double held_kwh(const struct plant *plant, int index, double owed_kwh)
{
    const struct carrier *model = &plant->site->carriers[index];
    const struct sim_carrier *carrier = &plant->carriers[index];

    if (model->supply.given) {
        double band_kwh = kwh_per_band(plant, index);
        double surplus_bands = model->dump ? DUMP_BANDS : RELIEF_BANDS;
        return clamp(owed_kwh, -surplus_bands * band_kwh, NO_SERVICE_BANDS * band_kwh);
    }

    /* The forming sources are all the inertia that their grid has. */
    if (carrier->has_formers)
        return 0;

    /* A fall in demand shrinks the buffer, but loses nothing that is already in it. */
    double buffer_kwh = carrier->demand_kw * hours_of(plant->site->simulation.inertia_ms);
    double max_backlog_kwh = fmax(buffer_kwh, carrier->backlog_kwh);
    double min_backlog_kwh = model->dump ? 0 : fmin(-buffer_kwh, carrier->backlog_kwh);
    return clamp(owed_kwh, min_backlog_kwh, max_backlog_kwh);
}

/* backlog = backlog before + shortfall x dt */
void sim_backlog_integrate(struct plant *plant, int carrier, int64_t step_ms)
{
    struct sim_carrier *state = &plant->carriers[carrier];
    double owed_kwh = state->backlog_kwh + state->shortfall_kw * hours_of(step_ms);

    sim_backlog_set(plant, carrier, held_kwh(plant, carrier, owed_kwh));
    state->lost_kwh = owed_kwh - state->backlog_kwh;
}
