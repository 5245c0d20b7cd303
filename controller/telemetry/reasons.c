#include "controller/telemetry/reasons.h"

#include <math.h>

#include "controller/dispatch/guard.h"

#define NEAR_KW 1.0

static const char *by_whom(const struct core *core)
{
    return core->guide.manual ? "in manual mode" : (core->guide.planned ? "as planned" : "by the rules");
}

/* The limit that an asset which gives more (1) or less (-1) is holding; NULL if the networks have room. */
static json_t *held_limit(const struct core *core, int carrier, int direction)
{
    for (int i = 0; i < core->site->network_count; i++) {
        const struct network_guide *network = &core->guide.networks[i];
        double flow_kw = core->dispatcher.balance.flow_kw[i];
        if (core->site->networks[i].carrier != carrier || core->view.networks[i].open)
            continue;
        if (direction > 0 && flow_kw > network->max_import_kw - NEAR_KW)
            return json_sprintf("holding import at its limit, %.0f kW", network->max_import_kw);
        if (direction > 0 && flow_kw > network->peak_kw - NEAR_KW)
            return json_sprintf("holding the billed peak at %.0f kW", network->peak_kw);
        if (direction < 0 && flow_kw < NEAR_KW - network->max_export_kw)
            return json_sprintf("keeping export within %.0f kW", network->max_export_kw);
    }
    return NULL;
}

static json_t *dispatch_reason(const struct core *core, int carrier, double extra_kw, const char *doing)
{
    if (fabs(extra_kw) < NEAR_KW)
        return json_sprintf("%s %s", doing, by_whom(core));
    json_t *limit = held_limit(core, carrier, extra_kw > 0 ? 1 : -1);
    return limit ? limit : json_sprintf("balancing %s", core->site->carriers[carrier].name);
}

static const char *machine_exception(const struct core *core, int machine)
{
    const struct view *view = &core->view;
    const struct machine_view *seen = &view->machines[machine];
    bool run = view->sent.machines[machine].run, wanted = core->guide.orders.machines[machine].run;
    if (seen->local || !seen->known || !core->ready)
        return seen->local ? "under local control" : "left alone: it cannot be heard, or reports a fault";
    if (core->guide.pinned.machines[machine] ||
        view_directive(view, run ? RESTRICT_MACHINE_ON : RESTRICT_MACHINE_OFF, machine))
        return "set by an operator";
    if (core->dispatcher.winding_down[machine])
        return "winding down to stop";
    if (run && !seen->running)
        return "starting";
    if (run)
        return !wanted && !guard_may_wind_down(view, machine) ? "running out its minimum time" : NULL;
    if (view->now_ms < seen->resting_until_ms)
        return "resting after a trip or a failed start";
    if (view_in_maintenance(view, machine, (struct span){view->now_ms, view->now_ms + 1}))
        return "in maintenance";
    return wanted && !guard_may_start(view, machine) ? "wanted, but it may not start yet" : NULL;
}

json_t *machine_reason(const struct core *core, int machine)
{
    const char *exception = machine_exception(core, machine);
    const struct machine_order *sent = &core->view.sent.machines[machine];
    if (exception)
        return json_string(exception);
    if (!sent->run)
        return json_sprintf("off %s", by_whom(core));
    return dispatch_reason(core, view_curve(&core->view, machine, 0, sent->parts[0].mode).curve->carriers[0],
                           sent->parts[0].output_kw - core->guide.orders.machines[machine].parts[0].output_kw,
                           "running");
}

json_t *storage_reason(const struct core *core, int storage)
{
    const struct storage_view *seen = &core->view.storages[storage];
    int carrier = core->site->storages[storage].carrier;
    double sent_kw = core->view.sent.storage_kw[storage], guide_kw = core->guide.orders.storage_kw[storage];
    struct range_kw range = guard_storage_range(&core->view, storage);
    if (seen->local)
        return json_string("under local control");
    if (isnan(seen->soc) || !core->ready)
        return json_string("idle: its readings are missing or doubtful");
    if (core->guide.pinned.storages[storage] && fabs(sent_kw - guide_kw) < NEAR_KW)
        return json_string("set by an operator");
    if (core->view.carriers[carrier].meter_stale && !sent_kw)
        return json_string("idle: the network's meter is missing");
    if ((guide_kw > range.high + NEAR_KW && sent_kw >= range.high) ||
        (guide_kw < range.low - NEAR_KW && sent_kw <= range.low))
        return json_string(guide_kw > 0 ? "nearly empty" : "nearly full");
    json_t *limit = sent_kw > NEAR_KW ? held_limit(core, carrier, 1) : NULL;
    return limit ? limit
                 : dispatch_reason(core, carrier, sent_kw - guide_kw,
                                   fabs(sent_kw) < NEAR_KW ? "idle" : (sent_kw > 0 ? "discharging" : "charging"));
}

json_t *renewable_reason(const struct core *core, int renewable)
{
    if (!core->ready || !isfinite(core->view.sent.limit_kw[renewable]))
        return json_string("not limited");
    if (core->guide.pinned.renewables[renewable])
        return json_string("set by an operator");
    json_t *limit = held_limit(core, core->site->renewables[renewable].carrier, -1);
    return limit ? limit : json_string("curtailed: its power has no use that pays");
}
