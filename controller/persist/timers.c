#include "controller/persist/timers.h"

static void shift(int64_t *time_ms, int64_t by_ms)
{
    if (*time_ms > -FOREVER_MS && *time_ms < FOREVER_MS)
        *time_ms += by_ms;
}

static void shift_machine(struct machine_view *machine, int64_t by_ms)
{
    int64_t *timers[] = {&machine->switched_ms,      &machine->ordered_ms,  &machine->ready_ms,
                         &machine->resting_until_ms, &machine->off_plan_ms, &machine->followed_ms};
    for (int i = 0; i < COUNT_OF(timers); i++)
        shift(timers[i], by_ms);
    for (int i = 0; i < UNIT_MAX_REVISIONS; i++)
        shift(&machine->revision_began_ms[i], by_ms);
}

/* A command in force must not last longer because the clock went back, nor end because it was set at last. */
static void shift_commands(struct core *core, int64_t by_ms)
{
    struct view *view = &core->view;
    if (by_ms > 0 && !clock_is_unset(view->now_ms))
        return;
    shift(&core->regime_until_ms, by_ms);
    for (int i = 0; i < view->directive_count; i++) {
        struct span *span = &view->directives[i].restriction.span;
        if (span->from_ms <= view->now_ms)
            *span = (struct span){span->from_ms + by_ms, span->to_ms + by_ms};
    }
}

void timers_shift(struct core *core, int64_t by_ms)
{
    const struct site *site = core->site;
    struct view *view = &core->view;
    shift_commands(core, by_ms);
    for (int i = 0; i < site->machine_count; i++)
        shift_machine(&view->machines[i], by_ms);
    for (int i = 0; i < site->storage_count; i++) {
        shift(&view->storages[i].power_stillness.since_ms, by_ms);
        shift(&view->storages[i].followed_ms, by_ms);
        shift(&view->storages[i].resting_until_ms, by_ms);
    }
    for (int i = 0; i < site->load_count; i++)
        shift(&view->loads[i].switched_ms, by_ms);
    for (int i = 0; i < site->network_count; i++) {
        shift(&view->networks[i].stillness.since_ms, by_ms);
        for (int j = 0; j < NETWORK_MAX_CHARGES; j++)
            view->networks[i].charges[j].interval = (struct span){0};
    }
    shift(&view->now_ms, by_ms);
    shift(&core->started_ms, by_ms);
}
