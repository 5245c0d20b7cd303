#include "controller/core/setpoints.h"

/* A heartbeat counts up to this, which every type of number can hold. */
enum { HEARTBEAT_WRAP = 30000 };

void setpoints_clear(const struct site *site, double *setpoints)
{
    for (int i = 0; i < site->point_count; i++)
        setpoints[i] = NAN;
}

static void put_heartbeat(const struct state_estimate *estimate, int point, double *setpoints)
{
    if (point == NO_POINT)
        return;

    int64_t beats = estimate->now_ms / estimate->site->control.period_ms;
    int64_t wrap = point_is_binary(&estimate->site->points[point]) ? 2 : HEARTBEAT_WRAP;
    setpoints[point] = (double)(beats % wrap);
}

void setpoints_send(struct state_estimate *estimate, const struct asset_list *assets, const struct orders *orders,
                    double *setpoints)
{
    FOR_EACH_ASSET (asset, assets)
        if (asset->dispatcher->send)
            asset->dispatcher->send(estimate, asset->index, orders, setpoints);

    for (int i = 0; i < estimate->site->device_count; i++) {
        const struct device *device = &estimate->site->devices[i];

        setpoint_put(setpoints, device->io.enable, 1);
        setpoint_put(setpoints, device->io.revert, (double)device->revert_ms / SECOND_MS);
        put_heartbeat(estimate, device->io.heartbeat, setpoints);
    }
}

void setpoints_hand_back(struct state_estimate *estimate, const struct asset_list *assets, double *setpoints)
{
    setpoints_clear(estimate->site, setpoints);

    FOR_EACH_ASSET (asset, assets)
        if (asset->dispatcher->hand_back)
            asset->dispatcher->hand_back(estimate, asset->index, setpoints);

    for (int i = 0; i < estimate->site->device_count; i++)
        setpoint_put(setpoints, estimate->site->devices[i].io.enable, 0);
}
