#include "tests/support/closed_loop.h"

#include "config/wiring.h"

struct closed_loop closed_loop_open(struct site *site, struct core_options options, int64_t start_ms)
{
    wiring_complete(site);
    site->control.solve_time_ms = 100;
    return closed_loop_create(site, options, start_ms);
}

double closed_loop_value(struct closed_loop *loop, const char *point)
{
    return plant_read(loop->plant, point_named(loop->site, point));
}

void assert_clean_audit(const struct closed_loop *loop)
{
    const struct plant_audit *audit = plant_audit(loop->plant);
    if (audit->violation_count)
        fail_msg("%s: %d violations, the first at %s: %s %s", loop->site->name, audit->violation_count,
                 timestamp_text(audit->violations[0].at_ms).text, audit->violations[0].asset,
                 audit->violations[0].description);
    for (int i = 0; i < loop->site->carrier_count; i++)
        if (audit->carriers[i].unserved_kwh > 1e-6)
            fail_msg("%s: %.1f kWh of %s unserved", loop->site->name, audit->carriers[i].unserved_kwh,
                     loop->site->carriers[i].name);
}

void closed_loop_close(struct closed_loop *loop)
{
    assert_int_equal(loop->failed_plans, 0);
    closed_loop_release(loop);
    site_destroy((struct site *)loop->site);
}
