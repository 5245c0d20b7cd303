/* The commands that restrict an asset for a while. */
#include <math.h>
#include <string.h>

#include "controller/dispatch/guard.h"
#include "controller/operator/request.h"

#define ANY_KW 1e9

/* A machine is named as in alarms, "chp 2", or by its unit with `machine`. */
static int find_machine(struct request *request, const char *name)
{
    const struct site *site = request->core->site;
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++)
        if (!strcmp(unit->name, name) && unit->count && (unit->count > 1 || request_has(request, "machine"))) {
            double number = request_number(request, "machine", 1, unit->count);
            if (number != floor(number))
                request_refuse(request, "'machine' must be a whole number");
            return unit->first_machine + (int)number - 1;
        }
    return restricted_asset_named(site, RESTRICT_MACHINE_ON, name);
}

static void remove_directive(struct view *view, int index)
{
    memmove(view->directives + index, view->directives + index + 1,
            (size_t)(--view->directive_count - index) * sizeof(struct directive));
}

static bool is_override(enum restriction_kind kind)
{
    return kind == RESTRICT_MACHINE_ON || kind == RESTRICT_STORAGE_POWER || kind == RESTRICT_RENEWABLE ||
           kind == RESTRICT_LOAD;
}

/* An override takes the place of the asset's last. Caps, levels and outages add up. */
static void impose(struct request *request, struct restriction restriction, const char *outcome)
{
    struct view *view = &request->core->view;
    if (!request_finish(request))
        return;
    for (int i = view->directive_count - 1; i >= 0 && is_override(restriction.kind); i--)
        if (view->directives[i].restriction.kind == restriction.kind &&
            view->directives[i].restriction.asset == restriction.asset)
            remove_directive(view, i);
    if (view->directive_count == MAX_DIRECTIVES) {
        request_refuse(request, "%d commands are in force already", MAX_DIRECTIVES);
        return;
    }
    struct directive *directive = &view->directives[view->directive_count++];
    directive->restriction = restriction;
    memcpy(directive->id, request->result.id, sizeof directive->id);
    snprintf(request->result.reason, sizeof request->result.reason, "%.64s %.80s until %s",
             restricted_asset_name(view->site, restriction.kind, restriction.asset), outcome,
             timestamp_text(restriction.span.to_ms).text);
    core_replan(request->core);
}

static struct span span_from_now(struct request *request)
{
    int64_t now_ms = request->core->view.now_ms;
    return (struct span){now_ms, request_end(request, now_ms, request->expires_ms)};
}

static struct span span_from_then(struct request *request)
{
    int64_t from_ms = request_has(request, "from") ? request_time(request, "from") : request->core->view.now_ms;
    return (struct span){from_ms, request_end(request, from_ms, request->expires_ms)};
}

static void stop_machine(struct request *request, int machine, struct span span)
{
    const struct view *view = &request->core->view;
    bool waits =
        view->machines[machine].running && span.from_ms <= view->now_ms && !guard_may_wind_down(view, machine);
    impose(request, (struct restriction){RESTRICT_MACHINE_OFF, machine, span, NAN},
           waits ? "stops once its min_up is over, and stays off" : "is off");
}

static void override_machine(struct request *request, int machine)
{
    const struct view *view = &request->core->view;
    if (!request_has(request, "setpoint") && !request_flag(request, "run")) {
        stop_machine(request, machine, span_from_now(request));
        return;
    }
    struct curve_points points = view_curve(view, machine, 0, view->sent.machines[machine].parts[0].mode);
    double setpoint_kw =
        request_has(request, "setpoint")
            ? request_number(request, "setpoint", curve_min_kw(&points, 0), curve_max_kw(&points, 0))
            : NAN;
    if (request_has(request, "run") && !request_flag(request, "run"))
        request_refuse(request, "a machine that is not to run has no setpoint");
    const struct directive *off = view_directive(view, RESTRICT_MACHINE_OFF, machine);
    if (off)
        request_refuse(request, "command %s keeps it off; cancel that first", off->id);
    bool waits = !view->sent.machines[machine].run && !guard_may_start(view, machine);
    impose(request, (struct restriction){RESTRICT_MACHINE_ON, machine, span_from_now(request), setpoint_kw},
           waits ? "may not start yet; it runs once it may," : "runs");
}

void take_override(struct request *request)
{
    const struct site *site = request->core->site;
    const char *name = request_text(request, "asset");
    int asset;
    if ((asset = find_machine(request, name)) >= 0) {
        override_machine(request, asset);
    } else if ((asset = restricted_asset_named(site, RESTRICT_STORAGE_POWER, name)) >= 0) {
        double power_kw = request_number(request, "setpoint", -site->storages[asset].max_charge_kw,
                                         site->storages[asset].max_discharge_kw);
        impose(request, (struct restriction){RESTRICT_STORAGE_POWER, asset, span_from_now(request), power_kw},
               "is set, as far as its charge and the grid's limits allow,");
    } else if ((asset = restricted_asset_named(site, RESTRICT_RENEWABLE, name)) >= 0) {
        if (site->renewables[asset].io.limit == NO_POINT || !site->renewables[asset].curtailable)
            request_refuse(request, "%s cannot be limited", name);
        double limit_kw =
            request_number(request, "setpoint", 0, fmin(site->renewables[asset].max_power_kw, ANY_KW));
        impose(request, (struct restriction){RESTRICT_RENEWABLE, asset, span_from_now(request), limit_kw},
               "is limited");
    } else if ((asset = restricted_asset_named(site, RESTRICT_LOAD, name)) >= 0) {
        if (site->loads[asset].io.shed == NO_POINT)
            request_refuse(request, "%s has no point to shed it by", name);
        bool shed = request_flag(request, "shed");
        impose(request, (struct restriction){RESTRICT_LOAD, asset, span_from_now(request), shed},
               shed ? "is shed" : "is not shed");
    } else {
        request_refuse(request, "there is no machine, store, renewable or load '%.64s'", name);
    }
}

void take_out_of_service(struct request *request)
{
    const char *name = request_text(request, "asset");
    int machine = find_machine(request, name);
    if (machine < 0)
        request_refuse(request, "there is no machine '%.64s'", name);
    else
        stop_machine(request, machine, span_from_then(request));
}

void take_import_cap(struct request *request)
{
    const char *name = request_text(request, "asset");
    int network = restricted_asset_named(request->core->site, RESTRICT_IMPORT, name);
    if (network < 0)
        request_refuse(request, "there is no network '%.64s'", name);
    double power_kw = request_number(request, "power", 0, ANY_KW);
    impose(request, (struct restriction){RESTRICT_IMPORT, network, span_from_then(request), power_kw}, "is capped");
}

void take_level(struct request *request)
{
    const struct site *site = request->core->site;
    const char *name = request_text(request, "asset");
    int storage = restricted_asset_named(site, RESTRICT_LEVEL, name);
    int64_t now_ms = request->core->view.now_ms;
    if (storage < 0) {
        request_refuse(request, "there is no store '%.64s'", name);
        return;
    }
    double soc = request_number(request, "soc", site->storages[storage].min_soc, site->storages[storage].max_soc);
    struct span span = {now_ms, request_time(request, "by")};
    if (span.to_ms <= now_ms || span.to_ms - now_ms > 366 * DAY_MS)
        request_refuse(request, "'by' must be within the coming year");
    impose(request, (struct restriction){RESTRICT_LEVEL, storage, span, soc}, "is planned for that level");
}

void take_cancel(struct request *request)
{
    struct view *view = &request->core->view;
    const char *id = request_text(request, "target");
    int index = view->directive_count - 1;
    while (index >= 0 && strcmp(view->directives[index].id, id) != 0)
        index--;
    if (index < 0)
        request_refuse(request, "no command '%.64s' is in force", id);
    if (!request_finish(request))
        return;
    remove_directive(view, index);
    core_replan(request->core);
}
