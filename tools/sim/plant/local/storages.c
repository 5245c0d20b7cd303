/* Storages under the local controls. A tank of chillers or heat pumps runs on a clock. Any other storage of a
 * carrier without a network is a buffer. Beside a network, a storage takes what would be exported. */
#include "tools/sim/plant/local/loop_private.h"
#include "tools/sim/plant/physics/storage.h"

/* The clock, in local time: it charges at night, and discharges through the working day. */
#define CHARGE_FROM_MS (22 * HOUR_MS)
#define CHARGE_UNTIL_MS (6 * HOUR_MS)
#define DISCHARGE_FROM_MS (10 * HOUR_MS)
#define DISCHARGE_UNTIL_MS (20 * HOUR_MS)
#define CHARGED_FILL 0.95

/* Only a chiller or a heat pump gives this many times what it consumes. */
#define HEAT_PUMP_EFFICIENCY 1.5

/* A buffer returns to this level, and a battery that guards a limit or an island keeps it. */
#define RESTING_FILL 0.5
#define LEVELLING_MS (4 * HOUR_MS)

/* The power fades over this time as the level nears its aim. */
#define FADE_MS (30 * MINUTE_MS)

/* A setpoint must be one that the storage could keep for two scans, and for its actuator's delay besides. */
#define ACTUATOR_DELAY_MS (10 * SECOND_MS)

static bool is_usable(const struct loop *loop, int index)
{
    const struct plant *plant = loop->plant;

    return plant->site->storages[index].carrier == loop->carrier && plant->storages[index].fault == FAULT_NONE;
}

/* How far the level is above this share of the usable range. */
static double above_fill_kwh(const struct plant *plant, int index, double fill)
{
    const struct storage *storage = &plant->site->storages[index];
    double soc = storage->min_soc + fill * (storage->max_soc - storage->min_soc);

    return plant->storages[index].level_kwh - soc * storage->capacity_kwh;
}

static double within_limits_kw(const struct plant *plant, int index, double power_kw)
{
    const struct sim_storage *state = &plant->storages[index];
    int64_t hold_ms = 2 * plant->local_controls->scan_ms + ACTUATOR_DELAY_MS;
    struct power_range by_level = sim_storage_range_by_level(plant, index, true, hold_ms);

    return clamp(power_kw, fmax(by_level.min_kw, -state->max_charge_kw),
                 fmin(by_level.max_kw, state->max_discharge_kw));
}

double local_backup_kw(const struct loop *loop, double min_fill)
{
    double backup_kw = 0;

    for (int i = 0; i < loop->plant->site->storage_count; i++) {
        if (is_usable(loop, i) && above_fill_kwh(loop->plant, i, min_fill) > 0)
            backup_kw += within_limits_kw(loop->plant, i, INFINITY);
    }
    return backup_kw;
}

static bool has_reversible_lead(const struct loop *loop)
{
    return loop->member_count > 0 && local_is_reversible(loop->plant, loop->members[0]);
}

static bool is_on_clock(const struct loop *loop)
{
    if (loop->member_count == 0 || has_reversible_lead(loop) || local_has_network(loop->plant, loop->carrier))
        return false;

    const struct local_machine *first = local_machine(loop->plant, loop->members[0]);
    return first->efficiency > HEAT_PUMP_EFFICIENCY && isfinite(first->efficiency);
}

/* The even power that reaches the clock's next level in time. */
static double clock_kw(const struct plant *plant, int index)
{
    int64_t local_ms = zone_to_local(plant->site->calendar.zone, plant->view.now_ms);
    int64_t day_ms = local_ms - floor_to(local_ms, DAY_MS);

    if (day_ms >= CHARGE_FROM_MS || day_ms < CHARGE_UNTIL_MS) {
        int64_t left_ms = (CHARGE_UNTIL_MS - day_ms + DAY_MS) % DAY_MS;
        return fmin(0, above_fill_kwh(plant, index, CHARGED_FILL)) / hours_of(max_i64(left_ms, FADE_MS));
    }

    if (day_ms >= DISCHARGE_FROM_MS && day_ms < DISCHARGE_UNTIL_MS) {
        int64_t left_ms = DISCHARGE_UNTIL_MS - day_ms;
        return fmax(0, above_fill_kwh(plant, index, LOW_FILL)) / hours_of(max_i64(left_ms, FADE_MS));
    }
    return 0;
}

double local_scheduled_kw(const struct loop *loop)
{
    if (!is_on_clock(loop))
        return 0;

    double power_kw = 0;
    for (int i = 0; i < loop->plant->site->storage_count; i++) {
        if (is_usable(loop, i))
            power_kw += within_limits_kw(loop->plant, i, clock_kw(loop->plant, i));
    }
    return power_kw;
}

static double levelling_kw(const struct loop *loop, int index)
{
    if (has_reversible_lead(loop))
        return -INFINITY;
    return above_fill_kwh(loop->plant, index, RESTING_FILL) / hours_of(LEVELLING_MS);
}

double local_levelling_kw(const struct loop *loop)
{
    if (is_on_clock(loop) || local_has_network(loop->plant, loop->carrier))
        return 0;

    double power_kw = 0;
    for (int i = 0; i < loop->plant->site->storage_count; i++) {
        if (is_usable(loop, i))
            power_kw += within_limits_kw(loop->plant, i, levelling_kw(loop, i));
    }
    return power_kw;
}

/* It stores what would be exported, and gives that back in place of import. It also holds the import limit. */
static double beside_network_kw(const struct loop *loop, int index, double import_kw)
{
    const struct plant *plant = loop->plant;
    bool keeps_reserve = isfinite(loop->import_kw) || plant->site->storages[index].forms_grid;
    double kept_fill = keeps_reserve ? RESTING_FILL : 0;

    double spare_kwh = above_fill_kwh(plant, index, kept_fill);
    double most_kw = spare_kwh / hours_of(spare_kwh > 0 ? FADE_MS : LEVELLING_MS);
    return fmax(fmin(import_kw, most_kw), import_kw - STAGE_UP_SHARE * loop->import_kw);
}

double local_set_storages(const struct loop *loop, double remaining_kw)
{
    struct plant *plant = loop->plant;

    for (int i = 0; i < plant->site->storage_count; i++) {
        const struct storage *storage = &plant->site->storages[i];
        if (storage->carrier != loop->carrier)
            continue;
        if (!is_usable(loop, i)) {
            remaining_kw -= plant->view.storage_kw[i];
            continue;
        }

        double wanted_kw = remaining_kw;
        if (local_has_network(plant, loop->carrier) && !storage->passive)
            wanted_kw = beside_network_kw(loop, i, remaining_kw);

        double power_kw = within_limits_kw(plant, i, wanted_kw);
        double gain = 1 + plant->imperfections[SIM_STORAGE][i].actuator.gain_error;
        if (!storage->passive)
            plant->storages[i].setpoint_kw =
                clamp(power_kw / gain, -storage->max_charge_kw, storage->max_discharge_kw);
        remaining_kw -= power_kw;
    }
    return remaining_kw;
}
