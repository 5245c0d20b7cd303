#include "milp/explain/explanation.h"

#include <string.h>

#include "milp/explain/causes_private.h"

/* Most steps have the reason of the step before, and share its text. */
static const char **explain_steps(struct arena *arena, const struct survey *survey, int asset,
                                  const char *(*explain)(const struct survey *survey, int asset, int t))
{
    const char **reasons = ARENA_ARRAY(arena, const char *, survey->problem->step_count);

    for (int t = 0; t < survey->problem->step_count; t++) {
        const char *reason = explain(survey, asset, t);
        bool is_repeated = t > 0 && strcmp(reason, reasons[t - 1]) == 0;

        reasons[t] = is_repeated ? reasons[t - 1] : arena_printf(arena, "%s", reason);
        arena_release(survey->scratch);
    }
    return reasons;
}

static void list_changes(struct arena *arena, const struct survey *survey, struct explanation *explanation)
{
    for (int t = 0; t < survey->problem->step_count; t++) {
        for (int i = 0; i < survey->site->machine_count; i++) {
            if (!is_switched(survey, i, t))
                continue;

            const char *reason = arena_printf(arena, "%s", explain_change(survey, i, t));
            *ARENA_APPEND(arena, explanation->changes, explanation->change_count) =
                (struct machine_change){.machine = i, .step = t, .starts = is_on(survey, i, t), .reason = reason};
            arena_release(survey->scratch);
        }
    }
}

const struct explanation *plan_explain(struct arena *arena, const struct plan *plan)
{
    const struct site *site = plan->problem->site;
    struct arena survey_arena = {0};
    struct arena scratch = {0};
    struct survey survey = survey_create(&survey_arena, plan, &scratch);

    struct explanation *explanation = ARENA_ARRAY(arena, struct explanation, 1);
    explanation->plan = plan;
    list_changes(arena, &survey, explanation);

    explanation->machines = ARENA_ARRAY(arena, const char **, site->machine_count);
    for (int i = 0; i < site->machine_count; i++)
        explanation->machines[i] = explain_steps(arena, &survey, i, explain_machine);

    explanation->storages = ARENA_ARRAY(arena, const char **, site->storage_count);
    for (int i = 0; i < site->storage_count; i++)
        explanation->storages[i] = explain_steps(arena, &survey, i, explain_storage);

    arena_release(&survey_arena);
    return explanation;
}

json_t *explanation_changes_json(const struct explanation *explanation)
{
    const struct problem *problem = explanation->plan->problem;
    json_t *list = json_array();

    for (int i = 0; i < explanation->change_count; i++) {
        const struct machine_change *change = &explanation->changes[i];
        const struct machine *machine = &problem->site->machines[change->machine];
        struct time_text time = timestamp_text(problem->steps[change->step].start_ms);

        json_t *json = json_object();
        json_object_set_new(json, "time", json_string(time.text));
        json_object_set_new(json, "machine", json_string(machine->name));
        json_object_set_new(json, "unit", json_string(problem->site->units[machine->unit].name));
        json_object_set_new(json, "number", json_integer(machine->number + 1));
        json_object_set_new(json, "action", json_string(change->starts ? "start" : "stop"));
        json_object_set_new(json, "reason", json_string(change->reason));
        json_array_append_new(list, json);
    }
    return list;
}
