/* Decides whether a storage's readings can be believed, and whether it follows its setpoint. */
#include "controller/assets/network/network.h"
#include "controller/assets/storage/storage.h"
#include "controller/core/tuning.h"

static void create(struct state_estimate *estimate, struct arena *arena)
{
    estimate->storages = ARENA_ARRAY(arena, struct storage_estimate, estimate->site->storage_count);

    for (int i = 0; i < estimate->site->storage_count; i++) {
        estimate->storages[i].lockout_until_ms = -FOREVER_MS;
        estimate->storages[i].soc_detector.value = NAN;
    }
}

static double rated_kw(const struct storage *rating)
{
    return fmax(rating->max_charge_kw, rating->max_discharge_kw);
}

static void read_soc(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];

    double soc = fresh_value(estimate, scan->readings, rating->io.soc);
    double margin = storage->out_of_range ? 0 : tuning(TUNE_SOC_ALARM_MARGIN);
    storage->measured_soc = soc;
    storage->out_of_range = soc < rating->min_soc - margin || soc > rating->max_soc + margin;

    alarm_set(scan->alarms, ALARM_SOC_RANGE, rating->name, storage->out_of_range,
              "%s is at %.1f %%, outside its range of %g to %g %%", rating->name, 100 * soc, 100 * rating->min_soc,
              100 * rating->max_soc);
}

static void read_power(struct state_estimate *estimate, int index, const struct scan *scan)
{
    struct storage_estimate *storage = &estimate->storages[index];
    int point = estimate->site->storages[index].io.power;

    double power_kw = fresh_value(estimate, scan->readings, point);
    if (power_kw != storage->power_detector.value || !scan->in_control)
        storage->power_detector = (struct power_stuck_detector){.value = power_kw, .since_ms = estimate->now_ms};

    storage->power_kw = storage->power_detector.suspect ? NAN : power_kw;
    storage->power_predates_orders = reading_predates_orders(estimate, scan->readings, point);

    /* Bumpless transfer: the first setpoint is the power that is found. */
    if (!storage->taken_over && !isnan(storage->power_kw)) {
        storage->setpoint_kw = storage->power_kw;
        storage->taken_over = true;
    }
    if (scan->in_control)
        storage->taken_over = true;
}

static void read_flags(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];

    storage->local = fresh_flag(estimate, scan->readings, rating->io.local, storage->local);
    storage->faulted = fresh_flag(estimate, scan->readings, rating->io.fault, storage->faulted);

    alarm_set(scan->alarms, ALARM_LOCAL, rating->name, storage->local, "%s is under local control", rating->name);
    alarm_set(scan->alarms, ALARM_FAULT, rating->name, storage->faulted, "%s reports a fault", rating->name);
}

static bool detect_frozen_soc(struct state_estimate *estimate, int index, struct alarms *alarms)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];
    struct soc_stuck_detector *detector = &storage->soc_detector;

    double power_kw = storage->power_detector.suspect ? storage->setpoint_kw : storage->power_kw;
    bool changed = !isnan(storage->measured_soc) && storage->measured_soc != detector->value;

    if (changed) {
        *detector = (struct soc_stuck_detector){.value = storage->measured_soc};
    } else if (!isnan(power_kw)) {
        double loss_kw = rating->loss_per_hour * detector->value * rating->capacity_kwh;
        detector->energy_kwh += (power_kw + loss_kw) * hours_of(estimate->elapsed_ms);
    }

    bool frozen = fabs(detector->energy_kwh) > tuning(TUNE_SOC_FROZEN_ENERGY) * rating->capacity_kwh;
    alarm_set(alarms, ALARM_FROZEN, rating->name, frozen, "%s stands at %.1f %%, though %.0f kWh have passed",
              rating->name, 100 * storage->measured_soc, fabs(detector->energy_kwh));
    return frozen;
}

static void supervise_tracking(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];
    int64_t now_ms = estimate->now_ms;
    int64_t timeout_ms = estimate->site->control.follow_timeout_ms;

    /* In an island the storage may be what forms the grid, and then it cannot follow a setpoint. */
    bool should_follow = scan->in_control && !storage->local && now_ms >= storage->lockout_until_ms &&
                         !estimate->carriers[rating->carrier].islanded;
    bool off_setpoint =
        fabs(storage->power_kw - storage->setpoint_kw) > tuning(TUNE_TRACKING_BAND) * rated_kw(rating);
    if (!should_follow || !off_setpoint)
        storage->tracking_ms = now_ms;

    struct time_text lockout = {0};
    if (now_ms - storage->tracking_ms > timeout_ms) {
        storage->not_following = true;
        storage->lockout_until_ms = now_ms + tuning_ms(TUNE_STORAGE_LOCKOUT);
        lockout = duration_text(tuning_ms(TUNE_STORAGE_LOCKOUT));
    } else if (!off_setpoint && now_ms > storage->lockout_until_ms + timeout_ms) {
        storage->not_following = false;
    }

    alarm_set(scan->alarms, ALARM_NOT_FOLLOWING, rating->name, storage->not_following,
              "%s gives %.0f kW, though told %.0f; it is tried again every %s", rating->name, storage->power_kw,
              storage->setpoint_kw, lockout.text);
}

/* Without an up-to-date reading, a storage that we control is taken to be at its setpoint, and any other idle. */
static double supply_kw(const struct storage_estimate *storage, bool in_control)
{
    bool controlled = in_control && storage_is_usable(storage);

    if (controlled && (isnan(storage->power_kw) || storage->power_predates_orders))
        return storage->setpoint_kw;

    return isnan(storage->power_kw) ? 0 : storage->power_kw;
}

static void estimate_storage(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct storage_estimate *storage = &estimate->storages[index];

    read_soc(estimate, index, scan);
    read_power(estimate, index, scan);
    read_flags(estimate, index, scan);
    bool frozen = detect_frozen_soc(estimate, index, scan->alarms);
    supervise_tracking(estimate, index, scan);

    double margin = tuning(TUNE_SOC_IMPLAUSIBLE);
    bool plausible = storage->measured_soc >= -margin && storage->measured_soc <= 1 + margin;
    bool locked_out = estimate->now_ms < storage->lockout_until_ms;
    bool usable = plausible && !frozen && !storage->local && !storage->faulted && !locked_out;

    if (usable != storage_is_usable(storage))
        scan->plant_changed = true;
    storage->soc = usable ? clamp(storage->measured_soc, 0, 1) : NAN;

    scan->supply_kw[estimate->site->storages[index].carrier] += supply_kw(storage, scan->in_control);
}

/* By how much the carrier's demand seems to have changed since the last period. */
static double apparent_demand_change_kw(const struct state_estimate *estimate, int carrier, const struct scan *scan)
{
    double change_kw = scan->supply_kw[carrier] - estimate->carriers[carrier].demand_kw;

    for (int i = 0; i < estimate->site->network_count; i++)
        if (estimate->site->networks[i].carrier == carrier)
            change_kw += estimate->networks[i].power_kw;

    return change_kw;
}

/* If a frozen power reading were believed, the storage's own response would be taken for a change of load. So the
 * reading is set aside until it moves, and the setpoint stands in for it. */
static void detect_frozen_power(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct site *site = estimate->site;
    const struct storage *rating = &site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];
    struct power_stuck_detector *detector = &storage->power_detector;

    if (rating->io.power == NO_POINT)
        return;

    double hidden_kw = storage->setpoint_kw - storage->power_kw;
    double unexplained_kw = apparent_demand_change_kw(estimate, rating->carrier, scan) + hidden_kw;

    bool unchanged = detector->since_ms < estimate->now_ms && !storage->power_predates_orders;
    bool large_enough = fabs(hidden_kw) > tuning(TUNE_STORAGE_VISIBLE_STEP) * rated_kw(rating);
    bool seen_by_meters = fabs(unexplained_kw) < fabs(hidden_kw) / 3;

    if (storage_is_usable(storage) && unchanged && large_enough && seen_by_meters) {
        detector->suspect = true;
        detector->since_ms = estimate->now_ms;
        storage->power_kw = NAN;
        scan->supply_kw[rating->carrier] += hidden_kw;
    }

    bool frozen = detector->suspect && estimate->now_ms - detector->since_ms > site->control.stale_after_ms;
    alarm_set(scan->alarms, ALARM_FROZEN, site->points[rating->io.power].name, frozen,
              "%s shows %.1f kW, though the meters show it following its setpoint", rating->name, detector->value);
}

static void shift_time(struct state_estimate *estimate, int index, int64_t by_ms)
{
    struct storage_estimate *storage = &estimate->storages[index];

    timer_shift(&storage->power_detector.since_ms, by_ms);
    timer_shift(&storage->tracking_ms, by_ms);
    timer_shift(&storage->lockout_until_ms, by_ms);
}

static void initial_state(const struct state_estimate *estimate, int index, struct plant_state *state)
{
    const struct storage_estimate *storage = &estimate->storages[index];

    if (storage_is_usable(storage))
        state->storages[index] = (struct storage_state){.soc = storage->soc};
    else
        state->storages[index] =
            (struct storage_state){.soc = estimate->site->storages[index].min_soc, .unavailable = true};
}

const struct asset_estimator storage_estimator = {
    .create = create,
    .estimate = estimate_storage,
    .cross_check = detect_frozen_power,
    .shift_time = shift_time,
    .initial_state = initial_state,
};
