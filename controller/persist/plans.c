#include "controller/persist/plans.h"

#include <math.h>

#include "common/json.h"
#include "controller/operator/commands.h"
#include "controller/persist/members.h"
#include "milp/verify/verify.h"

static const struct member job_members[] = {{"start", MEMBER_TIME, OF(plan_job, start_ms), 0},
                                            {"unruly", MEMBER_NUMBER, OF(plan_job, unruly_kw), SITE_MAX_CARRIERS},
                                            {"co2_used", MEMBER_NUMBER, OF(plan_job, state.co2_used_kg), 0},
                                            {0}};
static const struct member machine_members[] = {
    {"running", MEMBER_FLAG, OF(machine_state, running), 0},
    {"for", MEMBER_TIME, OF(machine_state, for_ms), 0},
    {"output", MEMBER_NUMBER, OF(machine_state, output_kw), 0},
    {"starts_today", MEMBER_COUNT, OF(machine_state, starts_today), 0},
    {"start_kind", MEMBER_COUNT, OF(machine_state, start_kind), 0},
    {"unavailable", MEMBER_FLAG, OF(machine_state, unavailable), 0},
    {"start_called", MEMBER_FLAG, OF(machine_state, start_called), 0},
    {"ready", MEMBER_TIME, OF(machine_state, ready_ms), 0},
    {"revisions_began", MEMBER_TIME, OF(machine_state, revision_began_ms), UNIT_MAX_REVISIONS},
    {0}};
static const struct member storage_members[] = {{"soc", MEMBER_NUMBER, OF(storage_state, soc), 0},
                                                {"unavailable", MEMBER_FLAG, OF(storage_state, unavailable), 0},
                                                {0}};
static const struct member network_members[] = {
    {"open", MEMBER_FLAG, OF(network_state, open), 0},
    {"peaks", MEMBER_NUMBER, OF(network_state, peak_kw), NETWORK_MAX_CHARGES},
    {"intervals", MEMBER_NUMBER, OF(network_state, interval_kwh), NETWORK_MAX_CHARGES},
    {"quotas", MEMBER_NUMBER, OF(network_state, quota_used_kwh), NETWORK_MAX_QUOTAS},
    {0}};
static const struct member plan_members[] = {{"priced", MEMBER_FLAG, OF(plan, header.priced), 0},
                                             {"conceded", MEMBER_COUNT, OF(plan, header.conceded), 0},
                                             {"seconds", MEMBER_NUMBER, OF(plan, seconds), 0},
                                             {0}};

/* The values go by place, so they fit only a site with the same assets in the same order. */
static json_t *layout(const struct site *site)
{
    json_t *names = json_array();
    for (int i = 0; i < site->machine_count; i++)
        json_array_append_new(names, json_pack("[si]", site->machines[i].name, site_unit_of(site, i)->start_count));
    for (int i = 0; i < site->storage_count; i++)
        json_array_append_new(names, json_string(site->storages[i].name));
    for (int i = 0; i < site->network_count; i++)
        json_array_append_new(names, json_string(site->networks[i].name));
    return names;
}

json_t *plan_job_json(const struct plan_job *job)
{
    const struct site *site = job->site;
    json_t *json = members_json(job_members, job), *forecasts = json_array(), *restrictions = json_array();
    for (int i = 0; job->plan && i < forecast_quantity_count(site); i++)
        json_array_append_new(forecasts,
                              json_pack("[ooo]", exact_list(job->forecasts[i].p10, (size_t)site->step_count),
                                        exact_list(job->forecasts[i].p50, (size_t)site->step_count),
                                        exact_list(job->forecasts[i].p90, (size_t)site->step_count)));
    for (int i = 0; i < job->state.restriction_count; i++)
        json_array_append_new(restrictions, restriction_json(site, &job->state.restrictions[i]));
    json_object_update_new(
        json,
        json_pack(
            "{so so so so so so so so* so*}", "failure", json_text(job->failure.reason), "layout", layout(site),
            "forecasts", forecasts, "restrictions", restrictions, "machines",
            members_list(machine_members, job->state.machines, sizeof(struct machine_state), site->machine_count),
            "storages",
            members_list(storage_members, job->state.storages, sizeof(struct storage_state), site->storage_count),
            "networks",
            members_list(network_members, job->state.networks, sizeof(struct network_state), site->network_count),
            "plan", job->plan ? members_json(plan_members, job->plan) : NULL, "values",
            job->plan ? exact_list(job->plan->values, job->plan->value_count) : NULL));
    return json;
}

static bool read_question(struct plan_job *job, const json_t *json)
{
    const struct site *site = job->site;
    json_t *own_layout = layout(site);
    bool fits = json_equal(own_layout, json_object_get(json, "layout"));
    json_decref(own_layout);
    members_read_list(machine_members, json_object_get(json, "machines"), job->state.machines,
                      sizeof(struct machine_state), site->machine_count);
    members_read_list(storage_members, json_object_get(json, "storages"), job->state.storages,
                      sizeof(struct storage_state), site->storage_count);
    members_read_list(network_members, json_object_get(json, "networks"), job->state.networks,
                      sizeof(struct network_state), site->network_count);
    const json_t *restrictions = json_object_get(json, "restrictions");
    for (size_t i = 0; i < json_array_size(restrictions); i++)
        fits &= restriction_read(site, json_array_get(restrictions, i),
                                 ARENA_APPEND(&job->arena, job->state.restrictions, job->state.restriction_count));
    job->forecasts = ARENA_ARRAY(&job->arena, struct forecast, forecast_quantity_count(site));
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        double **percentiles[] = {&job->forecasts[i].p10, &job->forecasts[i].p50, &job->forecasts[i].p90};
        for (int j = 0; j < COUNT_OF(percentiles); j++) {
            *percentiles[j] = ARENA_ARRAY(&job->arena, double, site->step_count);
            fits &= exact_list_read(
                json_array_get(json_array_get(json_object_get(json, "forecasts"), (size_t)i), (size_t)j),
                *percentiles[j], (size_t)site->step_count);
        }
    }
    return fits;
}

struct plan_job *plan_job_from_json(const struct site *site, const json_t *json)
{
    struct plan_job *job = NEW(struct plan_job);
    const char *failure = json_string_value(json_object_get(json, "failure"));
    job->site = site;
    job->state = plant_state_initial(&job->arena, site);
    members_read(job_members, json, job);
    snprintf(job->failure.reason, sizeof job->failure.reason, "%s", failure ? failure : "");
    if (read_question(job, json))
        plan_job_pose(job);
    if (!job->problem)
        return job;
    job->plan = plan_create(job->problem);
    members_read(plan_members, json_object_get(json, "plan"), job->plan);
    /* Prices may have changed since, so only the rules are checked, and not the cost that was claimed. */
    job->plan->header.claimed_cost = 1e300;
    job->plan->header.bound = -INFINITY;
    if (!exact_list_read(json_object_get(json, "values"), job->plan->values, job->plan->value_count) ||
        !plan_verify(job->plan).accepted) {
        plan_destroy(job->plan);
        job->plan = NULL;
    }
    return job;
}
