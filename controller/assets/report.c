#include "controller/assets/report.h"

#include "common/json.h"
#include "config/carrier_units.h"
#include "controller/assets/network/network.h"

const struct json_field quota_use_fields[] = {
    JSON_FIELD("used", FIELD_NUMBER, struct quota_use, used),
    JSON_FIELD("from", FIELD_TIME, struct quota_use, period.from_ms),
    JSON_FIELD("to", FIELD_TIME, struct quota_use, period.to_ms),
    {0},
};

void report_put(json_t *root, const char *section, const char *name, json_t *value)
{
    if (!json_object_get(root, section))
        json_object_set_new(root, section, json_object());

    json_object_set_new(json_object_get(root, section), name, value);
}

json_t *report_get(const json_t *root, const char *section, const char *name)
{
    return json_object_get(json_object_get(root, section), name);
}

json_t *report_kw(double power_kw)
{
    return json_rounded(power_kw, 2);
}

uint64_t fingerprint_add(uint64_t fingerprint, int64_t value)
{
    const uint64_t fnv_prime = UINT64_C(0x100000001B3);

    return (fingerprint ^ (uint64_t)value) * fnv_prime + 1;
}

int explained_step(const struct controller_status *status)
{
    return problem_step_at(status->explanation->plan->problem, status->estimate->now_ms);
}

json_t *reason_for_activity(const struct controller_status *status, const char *activity, const char *planned)
{
    if (planned)
        return json_sprintf("%s: %s", activity, planned);

    switch (status->reference->source) {
    case REFERENCE_MANUAL:
        return json_sprintf("%s in manual mode", activity);
    case REFERENCE_PLAN:
        return json_sprintf("%s until the next plan", activity);
    default:
        return json_sprintf("%s by the rules", activity);
    }
}

json_t *reason_network_limit(const struct controller_status *status, int carrier, enum direction direction)
{
    const struct site *site = status->estimate->site;
    struct shown_unit unit = carrier_power_unit(site, carrier);

    for (int i = 0; i < site->network_count; i++) {
        if (site->networks[i].carrier != carrier || status->estimate->networks[i].open)
            continue;

        const struct network_reference *limits = &status->reference->networks[i];
        double flow_kw = status->orders->network_kw[i];

        if (direction == MORE_SUPPLY && flow_kw > limits->max_import_kw - REPORTED_DIFFERENCE_KW)
            return json_sprintf("holding import at its limit, " AMOUNT_FORMAT,
                                AMOUNT_ARGUMENTS(unit, limits->max_import_kw, 0));
        if (direction == MORE_SUPPLY && flow_kw > limits->peak_kw - REPORTED_DIFFERENCE_KW)
            return json_sprintf("holding the billed peak at " AMOUNT_FORMAT,
                                AMOUNT_ARGUMENTS(unit, limits->peak_kw, 0));
        if (direction == MORE_SUPPLY && flow_kw > limits->hand_back_kw - REPORTED_DIFFERENCE_KW)
            return json_sprintf("handing the load back to %s", site->networks[i].name);
        if (direction == LESS_SUPPLY && flow_kw < REPORTED_DIFFERENCE_KW - limits->max_export_kw)
            return json_sprintf("keeping export within " AMOUNT_FORMAT,
                                AMOUNT_ARGUMENTS(unit, limits->max_export_kw, 0));
    }
    return NULL;
}

json_t *reason_for_setpoint(const struct controller_status *status, int carrier, double deviation_kw,
                            const char *activity, const char *planned)
{
    if (fabs(deviation_kw) < REPORTED_DIFFERENCE_KW)
        return reason_for_activity(status, activity, planned);

    enum direction direction = deviation_kw > 0 ? MORE_SUPPLY : LESS_SUPPLY;
    json_t *limit = reason_network_limit(status, carrier, direction);
    if (limit)
        return limit;

    const char *name = status->estimate->site->carriers[carrier].name;
    if (planned)
        return json_sprintf("%s, and balancing %s: %s", activity, name, planned);

    return json_sprintf("balancing %s", name);
}
