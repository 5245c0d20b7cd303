#include "milp/plan_json.h"

enum { KW_DECIMALS = 5, SOC_DECIMALS = 9, PRICE_DECIMALS = 6 };

static json_t *kw_list(const struct plan *plan, const double *values)
{
    return json_rounded_list(values, plan->problem->step_count, KW_DECIMALS);
}

static json_t *price_list(const struct plan *plan, const double *values)
{
    return json_rounded_list(values, plan->problem->step_count, PRICE_DECIMALS);
}

static void describe_part(const struct plan *plan, const struct machine_plan *machine, const struct part *part,
                          int index, json_t *into)
{
    json_object_set_new(into, "output", kw_list(plan, machine->parts[index].output_kw));
    if (part_has_second(part))
        json_object_set_new(into, "second_output", kw_list(plan, machine->parts[index].second_kw));
    if (!part->modes[0].name)
        return;
    json_t *modes = json_array();
    for (int t = 0; t < plan->problem->step_count; t++)
        json_array_append_new(modes, machine->on[t]
                                         ? json_string(part->modes[(int)machine->parts[index].mode[t]].name)
                                         : json_null());
    json_object_set_new(into, "mode", modes);
}

static json_t *revisions_json(const struct plan *plan, int index)
{
    const struct machine_data *data = &plan->problem->machines[index];
    json_t *list = json_array();
    for (int i = 0; i < data->task_count; i++) {
        int step = (int)plan->machines[index].revision_step[i];
        if (step < 0)
            continue;
        int64_t start_ms = plan->problem->steps[step].start_ms;
        int64_t end_ms =
            start_ms + site_unit_of(plan->problem->site, index)->revisions[data->tasks[i].revision].duration_ms;
        json_array_append_new(list, json_pack("{si ss ss}", "revision", data->tasks[i].revision + 1, "start",
                                              timestamp_text(start_ms).text, "end", timestamp_text(end_ms).text));
    }
    return list;
}

static json_t *machine_json(const struct plan *plan, int index)
{
    const struct site *site = plan->problem->site;
    const struct unit *unit = site_unit_of(site, index);
    const struct machine_plan *machine = &plan->machines[index];
    json_t *on = json_array(), *flow = json_object(), *out = json_pack("{so so}", "on", on, "flow", flow);
    for (int t = 0; t < plan->problem->step_count; t++)
        json_array_append_new(on, json_integer(machine->on[t] != 0));
    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        if (machine->flow_kw[carrier])
            json_object_set_new(flow, site->carriers[carrier].name, kw_list(plan, machine->flow_kw[carrier]));
    if (unit->parts[0].name)
        json_object_set_new(out, "parts", json_object());
    for (int i = 0; i < unit->part_count; i++) {
        json_t *part = unit->parts[i].name ? json_object() : out;
        describe_part(plan, machine, &unit->parts[i], i, part);
        if (unit->parts[i].name)
            json_object_set_new(json_object_get(out, "parts"), unit->parts[i].name, part);
    }
    if (unit->revision_count)
        json_object_set_new(out, "revisions", revisions_json(plan, index));
    return out;
}

static json_t *network_json(const struct plan *plan, int index)
{
    const struct network_data *data = &plan->problem->networks[index];
    json_t *estimated = json_array();
    for (int t = 0; t < plan->problem->step_count; t++)
        json_array_append_new(estimated, json_boolean(data->price_estimated[t]));
    return json_pack("{so so so so* so}", "import", kw_list(plan, plan->networks[index].import_kw), "export",
                     kw_list(plan, plan->networks[index].export_kw), "buy", price_list(plan, data->buy), "sell",
                     plan->problem->site->networks[index].sell.given ? price_list(plan, data->sell) : NULL,
                     "price_estimated", estimated);
}

static json_t *section(json_t *out, const char *name)
{
    json_object_set_new(out, name, json_object());
    return json_object_get(out, name);
}

static void add_assets(const struct plan *plan, json_t *out)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    json_t *units = section(out, "units"), *storages = section(out, "storages"),
           *networks = section(out, "networks");
    json_t *renewables = section(out, "renewables"), *loads = section(out, "loads"),
           *dumped = section(out, "dumped");
    for (int i = 0; i < site->unit_count; i++)
        json_object_set_new(units, site->units[i].name, json_array());
    for (int i = 0; i < site->machine_count; i++)
        json_array_append_new(json_object_get(units, site_unit_of(site, i)->name), machine_json(plan, i));
    for (int i = 0; i < site->storage_count; i++)
        json_object_set_new(storages, site->storages[i].name,
                            json_pack("{so so}", "power", kw_list(plan, plan->storages[i].power_kw), "soc",
                                      json_rounded_list(plan->storages[i].soc, problem->step_count, SOC_DECIMALS)));
    for (int i = 0; i < site->network_count; i++)
        json_object_set_new(networks, site->networks[i].name, network_json(plan, i));
    for (int i = 0; i < site->renewable_count; i++)
        json_object_set_new(renewables, site->renewables[i].name,
                            json_pack("{so so}", "used", kw_list(plan, plan->used_kw[i]), "available",
                                      kw_list(plan, problem->renewables[i].available_kw)));
    for (int i = 0; i < site->load_count; i++)
        json_object_set_new(loads, site->loads[i].name,
                            json_pack("{so so}", "unserved", kw_list(plan, plan->unserved_kw[i]), "power",
                                      kw_list(plan, problem->load_kw[i])));
    for (int i = 0; i < site->carrier_count; i++)
        if (site->carriers[i].dump)
            json_object_set_new(dumped, site->carriers[i].name, kw_list(plan, plan->carriers[i].dumped_kw));
}

static void add_explanations(const struct plan *plan, json_t *out)
{
    const struct site *site = plan->problem->site;
    json_t *costs = json_array(), *gave_way = json_array(), *prices = section(out, "marginal_prices");
    for (int i = 0; i < site->carrier_count && plan->header.priced; i++)
        json_object_set_new(prices, site->carriers[i].name, price_list(plan, plan->carriers[i].price));
    for (int i = 0; i < plan->cost_count; i++) {
        const struct cost_item *item = &plan->costs[i];
        json_array_append_new(costs, json_pack("{ss ss ss so}", "section", item->section, "asset", item->asset,
                                               "kind", cost_kind_names[item->kind], "amount",
                                               json_rounded(item->amount, PRICE_DECIMALS)));
    }
    for (int i = 0; i < plan->concession_count; i++) {
        const struct concession *concession = &plan->concessions[i];
        json_array_append_new(
            gave_way,
            json_pack("{ss ss ss so ss}", "rule", soft_rule_names[concession->rule], "asset", concession->asset,
                      "from", timestamp_text(plan->problem->steps[concession->step].start_ms).text, "amount",
                      json_rounded(concession->amount, 3), "unit", soft_rule_units[concession->rule]));
    }
    json_object_set_new(out, "costs", costs);
    json_object_set_new(out, "co2_kg", json_rounded(plan->co2_kg, 3));
    json_object_set_new(out, "gave_way", gave_way);
}

json_t *plan_json(const struct plan *plan)
{
    json_t *steps = json_array();
    for (const struct step *step = plan->problem->steps; step < plan->problem->steps + plan->problem->step_count;
         step++)
        json_array_append_new(
            steps, json_pack("{ss sf}", "start", timestamp_text(step->start_ms).text, "hours", step->hours));
    json_t *out = json_pack(
        "{ss so so so ss so}", "status", plan->optimal ? "optimal" : "feasible", "cost",
        json_rounded(plan->cost, PRICE_DECIMALS), "bound", json_rounded(plan_bound(plan), PRICE_DECIMALS),
        "seconds", json_rounded(plan->seconds, 3), "currency", plan->problem->site->currency, "steps", steps);
    add_assets(plan, out);
    add_explanations(plan, out);
    return out;
}
