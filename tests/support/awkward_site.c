#include "tests/support/awkward_site.h"

#include <math.h>

struct site *awkward_site_create(const char *text, const char *imperfections)
{
    return site_from_text("horizon: [{step: 15min, count: 4}]\n"
                          "devices: {plc: {modbus: 'tcp://127.0.0.1:1502', unit_id: 1}}\n"
                          "simulation: {imperfections: [%s]}\n%s",
                          imperfections, text);
}

struct closed_loop awkward_site_open(const char *text, const char *imperfections)
{
    return closed_loop_open(awkward_site_create(text, imperfections), (struct core_options){0}, MONDAY_MS);
}

void set_load_kw(struct closed_loop *loop, double power_kw)
{
    plant_change_series(loop->plant, 0, 0, power_kw);
}

double true_value(struct closed_loop *loop, const char *point)
{
    return plant_true_value(loop->plant, point_named(loop->site, point));
}

bool alarm_is_raised(const struct closed_loop *loop, enum alarm_code code, const char *subject)
{
    return alarm_is_active(core_active_alarms(loop->core), code, subject);
}

void assert_no_alarm(const struct closed_loop *loop)
{
    const struct alarms *alarms = core_active_alarms(loop->core);

    if (alarms->count > 0)
        fail_msg("the alarm %s is active: %s", alarm_kinds[alarms->active[0].code].name, alarms->active[0].message);
}

const struct carrier_audit *main_carrier_audit(const struct closed_loop *loop)
{
    return &plant_audit(loop->plant)->carriers[0];
}

struct trend record_trend(struct closed_loop *loop, const char *point, int64_t duration_ms)
{
    int64_t period_ms = loop->site->control.period_ms;
    int64_t sample_count = duration_ms / period_ms;
    assert_true(sample_count > 0);

    struct trend trend = {.min = INFINITY, .max = -INFINITY};
    double previous = true_value(loop, point);

    for (int64_t i = 0; i < sample_count; i++) {
        closed_loop_run(loop, period_ms);
        double value = true_value(loop, point);
        assert_false(isnan(value));

        trend.min = fmin(trend.min, value);
        trend.max = fmax(trend.max, value);
        trend.mean += value / (double)sample_count;
        trend.max_step = fmax(trend.max_step, fabs(value - previous));
        if (value != previous)
            trend.moves++;
        previous = value;
    }
    return trend;
}

void check_holds(struct trend trend, double expected, double tolerance, const char *point, const char *file,
                 int line)
{
    check_near(trend.min, expected, tolerance, point, file, line);
    check_near(trend.max, expected, tolerance, point, file, line);
}
