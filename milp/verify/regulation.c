#include "milp/verify/regulation.h"

#include "milp/verify/machines.h"
#include "milp/verify/storages.h"

/* These rules compare sums and shares of several flows, each with its own rounding. */
#define REGULATION_TOLERANCE_KW (10 * TOLERANCE_KW)

struct carrier_check {
    struct audit *audit;
    int carrier, t;
};

/* What a carrier's running self-regulating machines do together, or else its passive converters. */
struct bank_result {
    double output_kw;
    double withheld_kw; /* how much more they would give if the demand were there */
};

static void require_zero_kw(const struct carrier_check *check, const char *rule, const char *asset, double power_kw)
{
    audit_hard_rule(check->audit, rule, asset, check->t, power_kw, REGULATION_TOLERANCE_KW);
}

static bool runs_on_carrier(const struct carrier_check *check, int machine)
{
    const struct unit *unit = site_unit_of(check->audit->site, machine);
    return check->audit->plan->machines[machine].on[check->t] != 0 && unit_main_carrier(unit) == check->carrier;
}

static void check_island(const struct carrier_check *check)
{
    const struct problem *problem = check->audit->problem;
    const bool *needs_holder = problem->islands[check->carrier].needs_holder;
    if (!needs_holder || !needs_holder[check->t])
        return;

    for (int i = 0; i < problem->site->machine_count; i++)
        if (problem->state.machines[i].holds_island && runs_on_carrier(check, i))
            return;

    const char *name = problem->site->carriers[check->carrier].name;
    audit_soft_rule(check->audit, RULE_MUST_RUN, name, check->t, problem->steps[check->t].hours, 0);
}

static bool runs_in_bank(const struct carrier_check *check, int machine, bool passive)
{
    const struct unit *unit = site_unit_of(check->audit->site, machine);
    return unit->self_regulating && unit->passive == passive && runs_on_carrier(check, machine);
}

static double output_kw(const struct carrier_check *check, int machine)
{
    return check->audit->plan->machines[machine].parts[0].output_kw[check->t];
}

/* All run at one share of what they have available. A demand limit can lower that as far as the minimum load. */
static struct bank_result check_bank(const struct carrier_check *check, bool passive)
{
    const struct site *site = check->audit->site;

    double share = 0;
    for (int i = 0; i < site->machine_count; i++) {
        if (!runs_in_bank(check, i, passive))
            continue;

        double max_kw = audit_output_range(check->audit, i, check->t).max_kw;
        if (max_kw > 0)
            share = fmax(share, output_kw(check, i) / max_kw);
    }

    struct bank_result result = {0};
    for (int i = 0; i < site->machine_count; i++) {
        if (!runs_in_bank(check, i, passive))
            continue;

        struct output_range range = audit_output_range(check->audit, i, check->t);
        double available_kw = site->machines[i].limit != NO_POINT ? range.min_kw : range.max_kw;
        require_zero_kw(check, "load_sharing", site->machines[i].name, share * available_kw - output_kw(check, i));

        result.output_kw += output_kw(check, i);
        result.withheld_kw += fmax(0, available_kw - output_kw(check, i));
    }
    return result;
}

/* How much more the tank could take or give in the step, on average. */
static double tank_spare_kw(const struct carrier_check *check, int index, enum storage_direction direction)
{
    const struct storage *storage = &check->audit->site->storages[index];
    const struct storage_data *data = &check->audit->problem->storages[index];
    const struct storage_plan *plan = &check->audit->plan->storages[index];
    double hours = check->audit->problem->steps[check->t].hours;
    double level_kwh = plan->soc[check->t] * storage->capacity_kwh;
    double tolerance_kwh = TOLERANCE_SOC * storage->capacity_kwh;
    double max_kw = audit_allowed_power_kw(check->audit, index, direction, check->t);

    if (direction == CHARGING) {
        bool is_full = level_kwh >= data->max_kwh - tolerance_kwh;
        return plan->power_kw[check->t] + (is_full ? 0 : max_kw);
    }

    if (level_kwh > data->min_kwh + tolerance_kwh)
        return max_kw - plan->power_kw[check->t];

    /* An empty tank may take just enough to make up for its standing loss. */
    double lost_kwh = data->min_kwh - data->min_kwh * pow(1 - storage->loss_per_hour, hours);
    return -plan->power_kw[check->t] - lost_kwh / storage->charge_efficiency / hours;
}

static void check_tanks(const struct carrier_check *check, struct bank_result machines,
                        struct bank_result converters)
{
    for (int i = 0; i < check->audit->site->storage_count; i++) {
        const struct storage *tank = &check->audit->site->storages[i];
        if (!tank->passive || tank->carrier != check->carrier ||
            check->audit->problem->state.storages[i].unavailable)
            continue;

        double uncharged_kw = fmin(machines.withheld_kw, tank_spare_kw(check, i, CHARGING));
        double bypassed_kw = fmin(converters.output_kw, tank_spare_kw(check, i, DISCHARGING));
        require_zero_kw(check, "charges_tank", tank->name, uncharged_kw);
        require_zero_kw(check, "tank_first", tank->name, bypassed_kw);
    }
}

static void check_order_of_supply(const struct carrier_check *check)
{
    const struct site *site = check->audit->site;
    const struct plan *plan = check->audit->plan;
    const char *name = site->carriers[check->carrier].name;

    double import_kw = 0;
    double surplus_kw = plan->carriers[check->carrier].dumped_kw[check->t];
    for (int i = 0; i < site->network_count; i++) {
        if (site->networks[i].carrier == check->carrier) {
            import_kw += plan->networks[i].import_kw[check->t];
            surplus_kw += plan->networks[i].export_kw[check->t];
        }
    }

    struct bank_result machines = check_bank(check, false);
    struct bank_result converters = check_bank(check, true);
    require_zero_kw(check, "follows_demand", name, fmin(surplus_kw, machines.output_kw + converters.output_kw));
    require_zero_kw(check, "machines_first", name, fmin(machines.withheld_kw, converters.output_kw));
    require_zero_kw(check, "import_last", name, fmin(machines.withheld_kw + converters.withheld_kw, import_kw));
    check_tanks(check, machines, converters);
}

void audit_regulation(struct audit *audit, int carrier, int t)
{
    const struct carrier_check check = {.audit = audit, .carrier = carrier, .t = t};

    check_island(&check);
    if (site_regulates_itself(audit->site, carrier))
        check_order_of_supply(&check);
}
