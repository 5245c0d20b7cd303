#include "controller/core/topology.h"

#include <string.h>

#include "controller/assets/machine/machine.h"
#include "controller/assets/network/network.h"
#include "controller/assets/storage/storage.h"
#include "controller/core/tuning.h"

static bool has_network(const struct site *site, int carrier)
{
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            return true;

    return false;
}

static bool is_named_electricity(const char *name)
{
    return strcasestr(name, "electr") || strcasecmp(name, "power") == 0;
}

void topology_init(struct state_estimate *estimate)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->carrier_count; i++) {
        bool electricity = is_named_electricity(site->carriers[i].name);
        estimate->carriers[i].metered_ms = -FOREVER_MS;
        estimate->carriers[i].off_grid_electricity = electricity && !has_network(site, i);
    }

    for (int i = 0; i < site->network_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[site->networks[i].carrier];
        carrier->meter_delay_ms = max_i64(carrier->meter_delay_ms, site->networks[i].response_ms);
    }

    for (int i = 0; i < site->storage_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[site->storages[i].carrier];
        carrier->has_declared_former |= site->storages[i].forms_grid;
        carrier->has_passive_storage |= site->storages[i].passive;
    }

    for (int i = 0; i < site->machine_count; i++)
        estimate->carriers[machine_main_carrier(site, i, 0)].has_declared_former |=
            site_unit_of(site, i)->forms_grid;
}

static bool is_connected(const struct state_estimate *estimate, int carrier)
{
    for (int i = 0; i < estimate->site->network_count; i++)
        if (estimate->site->networks[i].carrier == carrier && !estimate->networks[i].open)
            return true;

    return false;
}

/* Whether a storage is supplying the carrier while no machine is. */
static bool storage_carries_load_alone(const struct state_estimate *estimate, int carrier)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->machine_count; i++) {
        const struct machine_estimate *machine = &estimate->machines[i];
        bool may_be_running = machine_is_running(machine) || machine->link == LINK_NEVER_HEARD;
        if (machine_main_carrier(site, i, 0) == carrier && may_be_running)
            return false;
    }

    for (int i = 0; i < site->storage_count; i++) {
        double visible_kw = tuning(TUNE_STORAGE_VISIBLE_STEP) * site->storages[i].max_discharge_kw;
        if (site->storages[i].carrier == carrier && fabs(estimate->storages[i].power_kw) > visible_kw)
            return true;
    }
    return false;
}

void topology_update(struct state_estimate *estimate, struct scan *scan)
{
    for (int i = 0; i < estimate->site->carrier_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[i];
        carrier->connected = is_connected(estimate, i);

        bool islanded = !carrier->connected && (has_network(estimate->site, i) || carrier->has_declared_former);
        if (islanded != carrier->islanded) {
            /* The feedback now comes from other meters. */
            predictor_reset(&carrier->slack_predictor);
            predictor_reset(&carrier->skew_filter);
            carrier->storage_forms = false;
            carrier->islanded_ms = estimate->now_ms;
        } else if (islanded && storage_carries_load_alone(estimate, i)) {
            carrier->storage_forms = true;
        }
        carrier->islanded = islanded;
    }

    if (scan->supply_lost)
        estimate->supply_lost_ms = estimate->now_ms;
}

void topology_watch_island(struct state_estimate *estimate, int index, const struct scan *scan,
                           const struct carrier_sums *sums)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    const char *name = estimate->site->carriers[index].name;

    carrier->has_several_formers = carrier->islanded && sums->slack_count > 1;
    carrier->former_room_kw = carrier->islanded ? fmax(0, sums->slack_room_kw) : INFINITY;

    /* Just after the breaker has opened, the former's meter may not show the load yet. */
    bool settled = estimate->now_ms - carrier->islanded_ms >= carrier_loop_delay_ms(carrier, estimate->site, 0);
    bool dead = settled && fabs(sums->supply_kw) < tuning(TUNE_IMBALANCE_FLOOR);
    bool unformed = sums->slack_count == 0 && !scan->starting_up;

    carrier->dark = carrier->islanded && (dead || unformed);
    alarm_set(scan->alarms, ALARM_BLACKOUT, name, carrier->dark, "%s is an island, and no source supplies it",
              name);
}
