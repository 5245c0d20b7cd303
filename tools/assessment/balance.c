#include "tools/assessment/balance.h"

#include <math.h>

static double *new_values(const struct stored *stored)
{
    return ARENA_ARRAY(stored->arena, double, stored->count);
}

/* For a track that is absent where it is zero. */
static const double *values_or_zeros(const struct stored *stored, struct track_name name)
{
    const double *stored_values = stored_track(stored, name)->values;
    double *values = new_values(stored);

    for (int i = 0; i < stored->count; i++)
        values[i] = isnan(stored_values[i]) ? 0 : stored_values[i];
    return values;
}

static const double *values_or_idle(const struct stored *stored, struct track_name name)
{
    const double *values = stored_track(stored, name)->values;

    return stored_has_values(stored, values) ? values : new_values(stored);
}

static void add_values(const struct stored *stored, double *sums, double factor, const double *values)
{
    for (int i = 0; i < stored->count; i++)
        sums[i] += factor * values[i];
}

bool track_is_metered(const struct stored *stored, struct track_name name)
{
    const struct stored_track *track = stored_track(stored, name);

    for (int i = 0; i < stored->count; i++)
        if (track->measured[i])
            return true;
    return false;
}

double known_sum(const double *values, int count)
{
    double sum = 0;

    for (int i = 0; i < count; i++)
        if (!isnan(values[i]))
            sum += values[i];
    return sum;
}

double quarter_hours_sum(const double *values, int count)
{
    return known_sum(values, count) * hours_of(QUARTER_HOUR_MS);
}

/* What is stored of one part of a machine. */
struct part_record {
    const struct part *part;
    const struct machine_record *machine;
    const double *output_kw, *second_kw, *modes;
};

static struct part_record read_part(const struct balances *balances, int machine, int part)
{
    const struct site *site = balances->site;
    const struct stored *stored = balances->stored;

    return (struct part_record){
        .part = &site_unit_of(site, machine)->parts[part],
        .machine = &balances->machines[machine],
        .output_kw = values_or_idle(stored, machine_part_track(site, machine, part, "output")),
        .second_kw = values_or_zeros(stored, machine_part_track(site, machine, part, "second_output")),
        .modes = values_or_zeros(stored, machine_part_track(site, machine, part, "mode")),
    };
}

/* The site file may have lost a mode since. */
static int stored_mode(const struct part_record *record, int quarter)
{
    double mode = record->modes[quarter];

    return mode >= 0 && mode < record->part->mode_count ? (int)mode : 0;
}

/* The part is taken to have run at its mean output for as long as the machine ran. A `sign` of -1 undoes it. */
static void add_part_flows(const struct stored *stored, const struct part_record *record, int quarter, int mode,
                           int sign)
{
    double running = record->machine->running[quarter];
    double output_kw = record->output_kw[quarter];
    if (running == 0)
        return;

    const struct curve *curve = &record->part->modes[mode].curve;
    double flows_kw[CURVE_MAX_FLOWS] = {0};

    bool is_known = !isnan(running) && !isnan(output_kw);
    if (is_known) {
        double condition =
            profile_mean_filled(&curve->condition, stored->stamps_ms[quarter], stored->stamps_ms[quarter + 1]);
        struct curve_points points = curve_at(curve, condition);
        curve_flows(&points, output_kw / running, record->second_kw[quarter] / running, flows_kw);
        flows_kw[CURVE_MAIN_FLOW] = output_kw / running;
    }

    for (int flow = 0; flow < curve->flow_count; flow++)
        record->machine->curve_kw[curve->carriers[flow]][quarter] +=
            is_known ? sign * running * flows_kw[flow] : NAN;
}

static double imbalance_kw(const struct balances *balances, const struct machine_record *machine, int quarter)
{
    double sum_kw = 0;

    for (int carrier = 0; carrier < balances->site->carrier_count; carrier++)
        if (machine->curve_kw[carrier])
            sum_kw += fmax(0, fabs(balance_surplus_kw(balances, carrier, quarter, NULL)));
    return sum_kw;
}

/* No point tells a machine's mode, and in shadow mode rhems does not set it. So it is the mode that fits the
 * meters best. */
static void infer_modes(const struct balances *balances, const struct part_record *record)
{
    const struct stored *stored = balances->stored;
    const double *shadow_shares = stored_track(stored, track_of("controller", "shadow", NULL))->values;

    for (int i = 0; i < stored->count; i++) {
        if (isnan(shadow_shares[i]))
            continue;

        int best_mode = stored_mode(record, i);
        double least_kw = imbalance_kw(balances, record->machine, i);
        add_part_flows(stored, record, i, best_mode, -1);

        for (int mode = 0; mode < record->part->mode_count; mode++) {
            add_part_flows(stored, record, i, mode, 1);
            double left_kw = imbalance_kw(balances, record->machine, i);
            add_part_flows(stored, record, i, mode, -1);

            if (left_kw < least_kw) {
                least_kw = left_kw;
                best_mode = mode;
            }
        }
        add_part_flows(stored, record, i, best_mode, 1);
    }
}

/* A start costs what its kind does, and its kind depends on how long the machine had been stopped. */
static void add_starts(const struct balances *balances, int machine)
{
    const struct site *site = balances->site;
    const struct unit *unit = site_unit_of(site, machine);
    const struct machine_record *record = &balances->machines[machine];
    int64_t stopped_ms = FOREVER_MS;

    for (int i = 0; i < balances->stored->count; i++) {
        const struct start_kind *start = &unit->starts[unit_start_kind(unit, stopped_ms)];
        record->start_cost[i] = record->starts[i] * start->cost;

        for (int carrier = 0; carrier < site->carrier_count && start->fuel_kwh; carrier++) {
            double fuel_kwh = record->starts[i] * start->fuel_kwh[carrier];
            balances->carriers[carrier].start_fuel_kw[i] += fuel_kwh / hours_of(QUARTER_HOUR_MS);
        }
        stopped_ms = record->running[i] > 0 ? 0 : stopped_ms + QUARTER_HOUR_MS;
    }
}

static int find_main_input(const struct balances *balances, const struct machine_record *record)
{
    int main_input = NO_INDEX;
    double lowest_kwh = 0;

    for (int carrier = 0; carrier < balances->site->carrier_count; carrier++) {
        if (!record->curve_kw[carrier])
            continue;

        double net_kwh = quarter_hours_sum(record->curve_kw[carrier], balances->stored->count);
        if (net_kwh < lowest_kwh) {
            lowest_kwh = net_kwh;
            main_input = carrier;
        }
    }
    return main_input;
}

static void read_machine(const struct balances *balances, int machine)
{
    const struct site *site = balances->site;
    const struct stored *stored = balances->stored;
    const struct unit *unit = site_unit_of(site, machine);
    const char *name = site->machines[machine].name;
    struct machine_record *record = &balances->machines[machine];

    record->running = values_or_idle(stored, track_of("machines", name, "running"));
    record->output_kw = values_or_zeros(stored, machine_part_track(site, machine, 0, "output"));
    record->starts = values_or_zeros(stored, track_of("machines", name, "starts"));
    record->stops = values_or_zeros(stored, track_of("machines", name, "stops"));
    record->start_cost = new_values(stored);

    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        if (!unit_uses_carrier(unit, carrier))
            continue;

        record->curve_kw[carrier] = new_values(stored);
        record->flows[carrier] = stored_track(stored, machine_flow_track(site, machine, carrier));
    }

    for (int i = 0; i < unit->part_count; i++) {
        struct part_record part = read_part(balances, machine, i);
        for (int quarter = 0; quarter < stored->count; quarter++)
            add_part_flows(stored, &part, quarter, stored_mode(&part, quarter), 1);
    }
    add_starts(balances, machine);
}

/* This needs the flows of all the machines. */
static void settle_machine(const struct balances *balances, int machine)
{
    const struct unit *unit = site_unit_of(balances->site, machine);

    for (int i = 0; i < unit->part_count; i++) {
        if (unit->parts[i].mode_count == 1)
            continue;

        struct part_record part = read_part(balances, machine, i);
        infer_modes(balances, &part);
    }
    balances->machines[machine].main_input = find_main_input(balances, &balances->machines[machine]);
}

static void read_networks(const struct balances *balances, int carrier)
{
    const struct stored *stored = balances->stored;
    struct carrier_record *record = &balances->carriers[carrier];
    double highest_kwh = -1;

    for (int i = 0; i < balances->site->network_count; i++) {
        const struct network *network = &balances->site->networks[i];
        if (network->carrier != carrier)
            continue;

        struct track_name import = track_of("networks", network->name, "import");
        const double *import_kw = values_or_idle(stored, import);
        add_values(stored, record->network_kw, 1, import_kw);
        add_values(stored, record->network_kw, -1,
                   values_or_zeros(stored, track_of("networks", network->name, "export")));
        record->is_metered &= track_is_metered(stored, import);

        double import_kwh = quarter_hours_sum(import_kw, stored->count);
        if (import_kwh > highest_kwh) {
            highest_kwh = import_kwh;
            record->main_network = i;
        }
    }
}

static void read_loads(const struct balances *balances, int carrier)
{
    const struct stored *stored = balances->stored;
    struct carrier_record *record = &balances->carriers[carrier];
    double highest_kwh = -1;

    for (int i = 0; i < balances->site->load_count; i++) {
        const struct load *load = &balances->site->loads[i];
        if (load->carrier != carrier)
            continue;

        struct track_name power = track_of("loads", load->name, "power");
        const double *power_kw = stored_track(stored, power)->values;
        add_values(stored, record->load_kw, 1, power_kw);
        record->is_metered &= track_is_metered(stored, power);

        double energy_kwh = quarter_hours_sum(power_kw, stored->count);
        if (energy_kwh > highest_kwh) {
            highest_kwh = energy_kwh;
            record->main_load = i;
        }
    }
}

static void read_renewables_and_storages(const struct balances *balances)
{
    const struct site *site = balances->site;
    const struct stored *stored = balances->stored;

    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        double *renewable_kw = balances->carriers[renewable->carrier].renewable_kw;
        add_values(stored, renewable_kw, 1,
                   values_or_idle(stored, track_of("renewables", renewable->name, "power")));
    }

    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        double *storage_kw = balances->carriers[storage->carrier].storage_kw;
        add_values(stored, storage_kw, 1, values_or_idle(stored, track_of("storages", storage->name, "discharge")));
        add_values(stored, storage_kw, -1, values_or_idle(stored, track_of("storages", storage->name, "charge")));
    }
}

struct balances balances_read(const struct site *site, const struct stored *stored)
{
    struct balances balances = {
        .site = site,
        .stored = stored,
        .machines = ARENA_ARRAY(stored->arena, struct machine_record, site->machine_count),
        .carriers = ARENA_ARRAY(stored->arena, struct carrier_record, site->carrier_count),
    };

    for (int i = 0; i < site->carrier_count; i++) {
        balances.carriers[i] = (struct carrier_record){
            .network_kw = new_values(stored),
            .load_kw = new_values(stored),
            .renewable_kw = new_values(stored),
            .storage_kw = new_values(stored),
            .start_fuel_kw = new_values(stored),
            .main_network = NO_INDEX,
            .main_load = NO_INDEX,
            .is_metered = true,
        };
        read_networks(&balances, i);
        read_loads(&balances, i);
    }

    read_renewables_and_storages(&balances);
    for (int i = 0; i < site->machine_count; i++)
        read_machine(&balances, i);
    for (int i = 0; i < site->machine_count; i++)
        settle_machine(&balances, i);
    return balances;
}

double balance_surplus_kw(const struct balances *balances, int carrier, int quarter, const double *extra)
{
    const struct carrier_record *record = &balances->carriers[carrier];
    double surplus_kw = record->network_kw[quarter] + record->renewable_kw[quarter] + record->storage_kw[quarter];
    surplus_kw -= record->load_kw[quarter] + record->start_fuel_kw[quarter];

    for (int i = 0; i < balances->site->machine_count; i++) {
        const double *curve_kw = balances->machines[i].curve_kw[carrier];
        if (!curve_kw)
            continue;

        surplus_kw += curve_kw[quarter];
        if (extra && curve_kw[quarter] < 0)
            surplus_kw += extra[i] * curve_kw[quarter];
    }
    return surplus_kw;
}

double metered_excess_kw(const struct balances *balances, int carrier, int quarter, const double *extra)
{
    double excess_kw = 0;

    for (int i = 0; i < balances->site->machine_count; i++) {
        const struct machine_record *record = &balances->machines[i];
        bool consumes = record->curve_kw[carrier] && record->curve_kw[carrier][quarter] < 0;
        if (!consumes)
            continue;
        if (!record->flows[carrier]->measured[quarter])
            return NAN;

        double factor = extra ? 1 + extra[i] : 1;
        excess_kw += factor * record->curve_kw[carrier][quarter] - record->flows[carrier]->values[quarter];
    }
    return excess_kw;
}

bool carrier_can_be_checked(const struct balances *balances, int carrier)
{
    if (balances->carriers[carrier].is_metered)
        return true;

    bool is_consumed = false;
    for (int i = 0; i < balances->site->machine_count; i++) {
        if (balances->machines[i].main_input != carrier)
            continue;
        if (!track_is_metered(balances->stored, machine_flow_track(balances->site, i, carrier)))
            return false;
        is_consumed = true;
    }
    return is_consumed;
}
