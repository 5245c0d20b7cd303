#include "controller/core/carrier_loop.h"

#include "controller/core/demand.h"
#include "controller/core/topology.h"
#include "controller/core/tuning.h"

static void control_header(struct state_estimate *estimate, int index, const struct scan *scan,
                           const struct carrier_sums *sums)
{
    const struct carrier *settings = &estimate->site->carriers[index];
    const struct supply_header *header = &settings->supply;
    struct carrier_estimate *carrier = &estimate->carriers[index];

    /* Self-regulating plant holds its own header, and an integral would only wind up on the sensors' difference. */
    bool by_setpoints = sums->slack_count == 0;
    struct header_sample sample = {
        .now_ms = estimate->now_ms,
        .elapsed_ms = estimate->elapsed_ms,
        .value = fresh_value(estimate, scan->readings, header->point),
        .capacity_kw = carrier->capacity_kw,
        .gain_factor = scan->in_control ? 1.0 / hunting_slowdown(&carrier->hunting) : 0,
        .may_raise = by_setpoints && scan->excess_kw[index] > -tuning(TUNE_IMBALANCE_FLOOR),
        .may_lower = by_setpoints && scan->excess_kw[index] < tuning(TUNE_IMBALANCE_FLOOR),
    };
    header_update(&carrier->header, header, &sample);

    bool drifted = carrier->header.outside_ms >= tuning_ms(TUNE_HEADER_ALARM);
    alarm_set(scan->alarms, ALARM_SUPPLY, settings->name, drifted, "the supply of %s is at %.1f, outside %g to %g",
              settings->name, sample.value, header->target - header->band, header->target + header->band);
}

static void watch_hunting(struct state_estimate *estimate, int index, const struct scan *scan,
                          const struct carrier_sums *sums, double loads_kw)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    const char *name = estimate->site->carriers[index].name;

    double disturbance_kw = loads_kw - sums->uncontrolled_kw;
    double scale_kw = fmax(fabs(carrier->measured_demand_kw), carrier->capacity_kw);
    double threshold_kw = fmax(tuning(TUNE_HUNTING_SWING) * scale_kw, tuning(TUNE_IMBALANCE_FLOOR));
    hunting_update(&carrier->hunting, estimate->now_ms, disturbance_kw, threshold_kw);

    alarm_set(scan->alarms, ALARM_HUNTING, name, hunting_is_active(&carrier->hunting, estimate->now_ms),
              "the control of %s swings to and fro, and has been slowed down; check the response times", name);
}

void carrier_loop_update(struct state_estimate *estimate, int index, const struct scan *scan,
                         const struct carrier_sums *sums)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];

    if (sums->breach * carrier->breach_ms <= 0)
        carrier->breach_ms = 0;
    carrier->breach_ms += sums->breach * estimate->site->control.period_ms;

    if (!sums->meter_stale)
        carrier->metered_ms = estimate->now_ms;

    carrier->meter_stale = sums->meter_stale && !gap_is_short(estimate, carrier->metered_ms);
    topology_watch_island(estimate, index, scan, sums);
    carrier->capacity_kw = fmax(sums->running_capacity_kw, sums->largest_source_kw);
    double loads_kw = demand_measure(estimate, index, scan, sums);

    /* Load meters are not affected by a machine's move. */
    if (!carrier->slack_predictor.valid)
        predictor_reset(&carrier->skew_filter);
    carrier->machine_demand_kw = predictor_update(&carrier->skew_filter, carrier->demand_kw, sums->sampled_ms, 1);

    if (estimate->site->carriers[index].supply.given)
        control_header(estimate, index, scan, sums);

    watch_hunting(estimate, index, scan, sums, loads_kw);
}

void carrier_loops_shift_time(struct state_estimate *estimate, int64_t by_ms)
{
    timer_shift(&estimate->supply_lost_ms, by_ms);

    for (int i = 0; i < estimate->site->carrier_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[i];

        predictor_shift_time(&carrier->slack_predictor, by_ms);
        predictor_shift_time(&carrier->skew_filter, by_ms);
        timer_shift(&carrier->metered_ms, by_ms);
        timer_shift(&carrier->islanded_ms, by_ms);
        timer_shift(&carrier->hunting.detected_ms, by_ms);
    }
}
