#include "controller/dispatch/rules/rules.h"

#include <limits.h>

#include "controller/assets/machine/machine.h"
#include "controller/assets/renewable/renewable.h"
#include "controller/dispatch/rules/rules_private.h"

static int connected_network(const struct rules *rules, int carrier)
{
    const struct site *site = rules->estimate->site;

    for (int i = 0; i < site->network_count; i++) {
        const struct network_reference *network = &rules->reference->networks[i];
        if (site->networks[i].carrier == carrier && network->max_import_kw + network->max_export_kw > 0)
            return i;
    }
    return NO_NETWORK;
}

/* Whether the carrier is an input of machines whose own carrier has not been served yet. */
static bool has_waiting_consumer(const struct site *site, int carrier, const bool *served)
{
    for (int i = 0; i < site->unit_count; i++) {
        const struct unit *unit = &site->units[i];
        bool consumes = unit_uses_carrier(unit, carrier) && !unit_produces(unit, carrier);
        int main_carrier = unit->parts[0].modes[0].curve.carriers[0];

        if (consumes && !served[main_carrier])
            return true;
    }
    return false;
}

/* Carriers without a network lead. Within each group, a carrier comes after those whose machines consume it. */
static int next_carrier(const struct rules *rules, const bool *served)
{
    const struct site *site = rules->estimate->site;
    int best = 0;
    int best_rank = INT_MAX;

    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        if (served[carrier])
            continue;

        int rank = 0;
        if (connected_network(rules, carrier) != NO_NETWORK)
            rank += 2;
        if (has_waiting_consumer(site, carrier, served))
            rank += 1;

        if (rank < best_rank) {
            best = carrier;
            best_rank = rank;
        }
    }
    return best;
}

/* The need is the demand, less what renewables give and what the machines give that we cannot control. */
static void start_from_demand(struct rules *rules)
{
    const struct state_estimate *estimate = rules->estimate;
    const struct site *site = estimate->site;

    for (int i = 0; i < site->carrier_count; i++) {
        double measured_kw = estimate->carriers[i].demand_kw;
        rules->need_kw[i] = isnan(measured_kw) ? rules->reference->demand_kw[i] : measured_kw;
    }

    for (int i = 0; i < site->renewable_count; i++)
        rules->need_kw[site->renewables[i].carrier] -= renewable_usable_kw(&estimate->renewables[i]);

    for (int i = 0; i < site->machine_count; i++) {
        const struct machine_estimate *machine = &estimate->machines[i];
        rules->reference->target.machines[i].run = false;
        if (machine_is_controllable(machine))
            continue;

        rules->committed[i] = true;
        if (machine_is_running(machine))
            machine_add_flows(estimate, i, machine->measured, -1, rules->need_kw);
    }
}

void rules_apply(struct reference *reference, const struct state_estimate *estimate,
                 const struct reference_basis *basis)
{
    struct rules rules = {.reference = reference, .estimate = estimate, .basis = basis};
    bool served[SITE_MAX_CARRIERS] = {0};

    start_from_demand(&rules);

    for (int turn = 0; turn < estimate->site->carrier_count; turn++) {
        struct rules_carrier carrier = {.index = next_carrier(&rules, served)};
        carrier.network = connected_network(&rules, carrier.index);

        rules_steer_storages(&rules, &carrier);
        rules_commit_machines(&rules, &carrier);
        served[carrier.index] = true;
    }
}
