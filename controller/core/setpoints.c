#include "controller/core/setpoints.h"

#include <math.h>

/* For a limit register that could hold more: no campus source comes near a gigawatt. */
#define WIDE_OPEN_KW 1e6

void setpoints_clear(const struct site *site, double *setpoints)
{
    for (int i = 0; i < site->point_count; i++)
        setpoints[i] = NAN;
}

static void put(double *setpoints, int point, double value)
{
    if (point != NO_POINT)
        setpoints[point] = value;
}

static double released_limit_kw(const struct site *site, const struct renewable *renewable)
{
    double lowest, highest;
    point_range(&site->points[renewable->io.limit], &lowest, &highest);
    return isfinite(renewable->max_power_kw) ? renewable->max_power_kw : fmin(highest, WIDE_OPEN_KW);
}

void setpoints_from_orders(const struct view *view, const struct orders *orders, double *setpoints)
{
    const struct site *site = view->site;
    for (int i = 0; i < site->machine_count; i++) {
        const struct machine *machine = &site->machines[i];
        const struct machine_order *order = &orders->machines[i];
        if (!view->machines[i].known)
            continue;
        put(setpoints, machine->run, order->run);
        /* A machine keeps its last setpoint until it has stopped, so it is never asked for less than its least
         * load. */
        for (int part = 0; part < site_unit_of(site, i)->part_count && (order->run || !view->machines[i].running);
             part++) {
            put(setpoints, machine->parts[part].mode, order->parts[part].mode);
            put(setpoints, machine->parts[part].setpoint, order->parts[part].output_kw);
            put(setpoints, machine->parts[part].second_setpoint, order->parts[part].second_kw);
        }
    }
    for (int i = 0; i < site->storage_count; i++)
        put(setpoints, site->storages[i].io.setpoint, view->storages[i].local ? NAN : orders->storage_kw[i]);
    for (int i = 0; i < site->load_count; i++)
        put(setpoints, site->loads[i].io.shed, orders->shed[i]);
    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].io.limit != NO_POINT && site->renewables[i].curtailable)
            put(setpoints, site->renewables[i].io.limit,
                fmin(orders->limit_kw[i], released_limit_kw(site, &site->renewables[i])));
}

void setpoints_for_devices(const struct view *view, bool in_control, double *setpoints)
{
    enum { HEARTBEAT_WRAP = 30000 };
    const struct site *site = view->site;
    int64_t beats = view->now_ms / site->control.period_ms;
    for (const struct device *device = site->devices; device < site->devices + site->device_count; device++) {
        put(setpoints, device->io.enable, in_control);
        if (!in_control)
            continue;
        put(setpoints, device->io.revert, (double)device->revert_ms / SECOND_MS);
        if (device->io.heartbeat != NO_POINT)
            setpoints[device->io.heartbeat] =
                (double)(beats % (site->points[device->io.heartbeat].type == TYPE_BIT ? 2 : HEARTBEAT_WRAP));
    }
}
