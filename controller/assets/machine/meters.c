#include "controller/assets/machine/meters.h"

#include "controller/assets/report.h"

double *machine_meters_create(struct arena *arena, const struct machine *points)
{
    double *flows_kw = ARENA_ARRAY(arena, double, points->flow_meter_count);

    for (int i = 0; i < points->flow_meter_count; i++)
        flows_kw[i] = NAN;
    return flows_kw;
}

void machine_read_meters(struct state_estimate *estimate, int index, const struct scan *scan)
{
    const struct machine *points = &estimate->site->machines[index];

    for (int i = 0; i < points->flow_meter_count; i++) {
        const struct flow_meter *meter = &points->flow_meters[i];
        double reading_kw = fresh_value(estimate, scan->readings, meter->point);

        estimate->machines[index].metered_kw[i] = meter->produces ? reading_kw : -reading_kw;
    }
}

double machine_metered_kw(const struct state_estimate *estimate, int index, int carrier)
{
    const struct machine *points = &estimate->site->machines[index];

    for (int i = 0; i < points->flow_meter_count; i++) {
        if (points->flow_meters[i].carrier == carrier)
            return estimate->machines[index].metered_kw[i];
    }
    return NAN;
}

void machine_publish_meters(const struct state_estimate *estimate, int index, json_t *json)
{
    const struct site *site = estimate->site;
    const struct machine *points = &site->machines[index];

    for (int i = 0; i < points->flow_meter_count; i++) {
        const char *carrier = site->carriers[points->flow_meters[i].carrier].name;
        report_put(json, "metered", carrier, report_kw(estimate->machines[index].metered_kw[i]));
    }
}
