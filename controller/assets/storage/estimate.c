/* Reads a storage, and decides whether it can be used and how far it follows its setpoint. */
#include "config/carrier_units.h"
#include "controller/assets/storage/frozen.h"
#include "controller/assets/storage/passive.h"
#include "controller/core/tuning.h"

static void create(struct state_estimate *estimate, struct arena *arena)
{
    estimate->storages = ARENA_ARRAY(arena, struct storage_estimate, estimate->site->storage_count);

    for (int i = 0; i < estimate->site->storage_count; i++) {
        struct storage_estimate *storage = &estimate->storages[i];
        *storage = (struct storage_estimate){
            .soc = NAN,
            .stated_charge_kw = INFINITY,
            .stated_discharge_kw = INFINITY,
            .saturation_kw = INFINITY,
            .presumed = {-INFINITY, INFINITY},
            .charge_lockout_until_ms = -FOREVER_MS,
            .discharge_lockout_until_ms = -FOREVER_MS,
            .soc_detector.value = NAN,
            .power_detector.value = NAN,
        };
        delivery_reset(&storage->delivery);
    }
}

static double rated_kw(const struct storage *rating)
{
    return fmax(rating->max_charge_kw, rating->max_discharge_kw);
}

/* Each thermometer stands for an equal layer of the tank. */
static double level_by_thermometers(const struct state_estimate *estimate, const struct thermometer_string *string,
                                    const struct scan *scan)
{
    double sum = 0;

    for (int i = 0; i < string->count; i++) {
        double temperature = fresh_value(estimate, scan->readings, string->points[i]);
        if (isnan(temperature))
            return NAN;

        sum += clamp((temperature - string->empty) / (string->full - string->empty), 0, 1);
    }
    return sum / string->count;
}

static void read_soc(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];

    double soc = fresh_value(estimate, scan->readings, rating->io.soc);
    if (rating->thermometers.count > 0)
        soc = level_by_thermometers(estimate, &rating->thermometers, scan);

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

    double reading_kw = fresh_value(estimate, scan->readings, estimate->site->storages[index].io.power);
    storage->power_kw = storage_check_frozen_power(estimate, index, reading_kw, scan);

    /* In shadow mode our last order is not in force. */
    if (!scan->in_control && !scan->starting_up)
        storage->setpoint_kw = isnan(storage->power_kw) ? 0 : storage->power_kw;

    /* Bumpless transfer: the first setpoint is the power that is found. */
    if (!storage->taken_over && !isnan(storage->power_kw)) {
        storage->setpoint_kw = storage->power_kw;
        storage->taken_over = true;
    }
    if (scan->in_control)
        storage->taken_over = true;
}

/* A limit that cannot be read stays as it was. */
static void read_limit(const struct state_estimate *estimate, int point, double rating_kw, double *limit_kw,
                       struct scan *scan)
{
    double reading_kw = fresh_value(estimate, scan->readings, point);
    if (isnan(reading_kw))
        return;

    double change_kw = fmin(fabs(reading_kw), rating_kw) - fmin(*limit_kw, rating_kw);
    if (fabs(change_kw) > tuning(TUNE_TRACKING_BAND) * rating_kw)
        scan->plant_changed = true;

    *limit_kw = fabs(reading_kw);
}

static void read_status(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];

    read_limit(estimate, rating->io.max_charge, rating->max_charge_kw, &storage->stated_charge_kw, scan);
    read_limit(estimate, rating->io.max_discharge, rating->max_discharge_kw, &storage->stated_discharge_kw, scan);

    bool was_local = storage->local && rating->io.local != NO_POINT;
    storage->local = fresh_flag(estimate, scan->readings, rating->io.local, was_local) ||
                     is_overridden(estimate, scan->readings, rating->io.setpoint);
    storage->faulted = fresh_flag(estimate, scan->readings, rating->io.fault, storage->faulted);

    alarm_set(scan->alarms, ALARM_LOCAL, rating->name, storage->local, "%s is under local control", rating->name);
    alarm_set(scan->alarms, ALARM_FAULT, rating->name, storage->faulted, "%s reports a fault", rating->name);
}

/* Follows the level by the power. NAN if the storage was not usable before. */
static double dead_reckoned_soc(const struct state_estimate *estimate, int index)
{
    const struct storage *rating = &estimate->site->storages[index];
    const struct storage_estimate *storage = &estimate->storages[index];

    double power_kw = isnan(storage->power_kw) ? storage->setpoint_kw : storage->power_kw;
    double drawn_kw = power_kw > 0 ? power_kw / rating->discharge_efficiency : power_kw * rating->charge_efficiency;

    return storage->soc - drawn_kw * hours_of(estimate->elapsed_ms) / rating->capacity_kwh;
}

static void update_soc(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct storage_estimate *storage = &estimate->storages[index];
    bool was_usable = storage_is_usable(storage);

    double margin = tuning(TUNE_SOC_IMPLAUSIBLE);
    bool frozen = storage_check_frozen_soc(estimate, index, scan->alarms);
    bool believed = !frozen && storage->measured_soc >= -margin && storage->measured_soc <= 1 + margin;

    double soc = believed ? storage->measured_soc : NAN;
    if (!isnan(storage->measured_soc))
        storage->heard_ms = estimate->now_ms;

    /* A slack goes on working whether or not we can read its level. */
    bool in_short_gap = isnan(storage->measured_soc) && gap_is_short(estimate, storage->heard_ms);
    if (!believed && (in_short_gap || storage_role(estimate, index) != ROLE_FOLLOWER))
        soc = dead_reckoned_soc(estimate, index);

    bool usable = !isnan(soc) && !storage->local && !storage->faulted;
    storage->soc = usable ? clamp(soc, 0, 1) : NAN;

    if (usable != was_usable)
        scan->plant_changed = true;
    if (was_usable && storage->faulted)
        scan->supply_lost = true;
}

static bool should_follow(const struct state_estimate *estimate, int index, const struct scan *scan)
{
    return scan->in_control && storage_is_usable(&estimate->storages[index]) &&
           storage_role(estimate, index) == ROLE_FOLLOWER;
}

static void watch_delivery(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];
    struct power_range stated = storage_stated_range(estimate, index);

    /* Near a limit of its level, the range is too small to tell anything from a shortfall. */
    double min_range_kw = tuning(TUNE_TRACKING_BAND) * rated_kw(rating);

    struct delivery_sample sample = {
        .now_ms = estimate->now_ms,
        .elapsed_ms = estimate->elapsed_ms,
        .settling_ms = storage_loop_delay_ms(estimate, index),
        .setpoint_kw = storage->setpoint_kw,
        .output_kw = should_follow(estimate, index, scan) ? storage->power_kw : NAN,
        .max_kw = fmax(stated.max_kw, min_range_kw),
        .min_kw = fmin(stated.min_kw, -min_range_kw),
        .rating_kw = rated_kw(rating),
    };
    if (delivery_update(&storage->delivery, &sample))
        scan->plant_changed = true;
}

/* Whether its power has moved in this direction within the loop's delay. False if it has no power reading. */
static bool is_responding(const struct storage *rating, const struct storage_estimate *storage,
                          enum direction direction)
{
    double progress_kw = direction * (storage->power_kw - storage->delivery.outputs.oldest);

    return progress_kw > tuning(TUNE_LIMIT_TOLERANCE) * rated_kw(rating);
}

/* A breach that outlasts the loop's delay cannot wait until a limit has been proven. Unless the storage is seen to
 * respond, other assets are asked first for anything beyond its present setpoint. */
static void presume_limits(struct state_estimate *estimate, int index, const struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];

    double forgotten_kw = rated_kw(rating) * (double)estimate->elapsed_ms / (double)tuning_ms(TUNE_DERATING_MEMORY);
    storage->presumed.min_kw -= forgotten_kw;
    storage->presumed.max_kw += forgotten_kw;

    if (!should_follow(estimate, index, scan))
        return;

    int64_t breach_ms = estimate->carriers[rating->carrier].breach_ms;
    int64_t patience_ms = storage_loop_delay_ms(estimate, index) + 2 * estimate->site->control.period_ms;

    if (breach_ms > patience_ms && storage->setpoint_kw > 0 && !is_responding(rating, storage, MORE_SUPPLY))
        storage->presumed.max_kw = fmin(storage->presumed.max_kw, storage->setpoint_kw);
    if (breach_ms < -patience_ms && storage->setpoint_kw < 0 && !is_responding(rating, storage, LESS_SUPPLY))
        storage->presumed.min_kw = fmax(storage->presumed.min_kw, storage->setpoint_kw);
}

/* A storage that does next to nothing, though its level is no reason for that, is not asked again for a while. It
 * may still work in the other direction. */
static void lock_out_if_refusing(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];

    double little_kw = tuning(TUNE_TRACKING_BAND) * rated_kw(rating);
    double middle_soc = (rating->min_soc + rating->max_soc) / 2;
    int64_t until_ms = estimate->now_ms + tuning_ms(TUNE_STORAGE_LOCKOUT);

    if (storage->setpoint_kw < 0 && storage->power_kw > -little_kw && storage->soc < middle_soc)
        storage->charge_lockout_until_ms = until_ms;
    else if (storage->setpoint_kw > 0 && storage->power_kw < little_kw && storage->soc > middle_soc)
        storage->discharge_lockout_until_ms = until_ms;
    else
        return;

    scan->plant_changed = true;
}

static void supervise_tracking(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];
    bool supervised = should_follow(estimate, index, scan);

    /* At a limit its setpoint is kept near its power, but it still gives less than is wanted. */
    bool off_setpoint =
        fabs(storage->power_kw - storage->setpoint_kw) > tuning(TUNE_TRACKING_BAND) * rated_kw(rating);
    if (!supervised || !(off_setpoint || storage->delivery.far_short))
        storage->tracking_ms = estimate->now_ms;

    bool timed_out = estimate->now_ms - storage->tracking_ms > estimate->site->control.follow_timeout_ms;
    if (timed_out && delivery_is_limited(&storage->delivery))
        lock_out_if_refusing(estimate, index, scan);

    bool locked_out =
        estimate->now_ms < max_i64(storage->charge_lockout_until_ms, storage->discharge_lockout_until_ms);
    struct shown_unit unit = carrier_power_unit(estimate->site, rating->carrier);
    alarm_set(scan->alarms, ALARM_NOT_FOLLOWING, rating->name, timed_out || (supervised && locked_out),
              "%s gives " AMOUNT_FORMAT ", though told " AMOUNT_FORMAT, rating->name,
              AMOUNT_ARGUMENTS(unit, storage->power_kw, 0), AMOUNT_ARGUMENTS(unit, storage->setpoint_kw, 0));
}

static void estimate_storage(struct state_estimate *estimate, int index, struct scan *scan)
{
    read_soc(estimate, index, scan);
    read_power(estimate, index, scan);
    read_status(estimate, index, scan);

    update_soc(estimate, index, scan);
    watch_delivery(estimate, index, scan);
    presume_limits(estimate, index, scan);
    supervise_tracking(estimate, index, scan);

    if (estimate->site->storages[index].passive)
        passive_watch_saturation(estimate, index, scan);
}

static void add_slack_power(struct state_estimate *estimate, int index, const struct scan *scan,
                            struct carrier_sums *sums)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];
    double visible_kw = tuning(TUNE_STORAGE_VISIBLE_STEP) * rated_kw(rating);

    storage->counted_kw = storage->setpoint_kw;
    sums_add_slack(sums, storage->power_kw, scan->readings, rating->io.power);

    if (rating->passive)
        sums->tank_discharges |= storage->power_kw > visible_kw;
    else
        sums->slack_room_kw += storage->power_kw - storage_soft_range(estimate, index).min_kw + visible_kw;
}

static void add_power(struct state_estimate *estimate, int index, struct scan *scan, struct carrier_sums *sums)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];

    if (storage_role(estimate, index) != ROLE_FOLLOWER) {
        add_slack_power(estimate, index, scan, &sums[rating->carrier]);
        return;
    }

    /* A storage that we control is counted at its setpoint, so that its own meter stays out of the loop. */
    bool resumed = scan->starting_up && !storage->taken_over;
    if (should_follow(estimate, index, scan) || resumed)
        storage->counted_kw =
            delivery_capped_kw(&storage->delivery, storage->setpoint_kw) + storage->delivery.error_kw;
    else
        storage->counted_kw = isnan(storage->power_kw) ? 0 : storage->power_kw;

    double measured_kw = isnan(storage->power_kw) ? storage->counted_kw : storage->power_kw;
    sums_add_follower(&sums[rating->carrier], measured_kw, storage->counted_kw);
}

static void shift_time(struct state_estimate *estimate, int index, int64_t by_ms)
{
    struct storage_estimate *storage = &estimate->storages[index];

    timer_shift(&storage->power_detector.since_ms, by_ms);
    timer_shift(&storage->heard_ms, by_ms);
    timer_shift(&storage->tracking_ms, by_ms);
    timer_shift(&storage->charge_lockout_until_ms, by_ms);
    timer_shift(&storage->discharge_lockout_until_ms, by_ms);
}

static void initial_state(const struct state_estimate *estimate, int index, struct plant_state *state)
{
    const struct storage *rating = &estimate->site->storages[index];
    const struct storage_estimate *storage = &estimate->storages[index];

    if (!storage_is_usable(storage)) {
        state->storages[index] = (struct storage_state){.soc = rating->min_soc, .unavailable = true};
        return;
    }

    struct power_range limits = storage_present_limits(estimate, index);
    if (rating->passive)
        limits.max_kw *= 1 - tuning(TUNE_TANK_MARGIN);

    /* What the sun leaves of a hybrid inverter now says nothing about the evening. */
    int limit_point = rating->io.max_discharge;
    if (limit_point != NO_POINT && estimate->site->points[limit_point].role == ROLE_DISCHARGE_ROOM)
        limits.max_kw = storage_own_discharge_kw(estimate, index);

    state->storages[index] = (struct storage_state){
        .soc = storage->soc,
        .charge_derated_kw = rating->max_charge_kw + limits.min_kw,
        .discharge_derated_kw = rating->max_discharge_kw - limits.max_kw,
    };
}

const struct asset_estimator storage_estimator = {
    .create = create,
    .estimate = estimate_storage,
    .add_power = add_power,
    .shift_time = shift_time,
    .initial_state = initial_state,
};
