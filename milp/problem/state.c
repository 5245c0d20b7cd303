#include "milp/problem/state.h"

#include <math.h>
#include <string.h>

static struct plant_state allocate(struct arena *arena, const struct site *site)
{
    return (struct plant_state){.machines = ARENA_ARRAY(arena, struct machine_state, site->machine_count),
                                .storages = ARENA_ARRAY(arena, struct storage_state, site->storage_count),
                                .networks = ARENA_ARRAY(arena, struct network_state, site->network_count)};
}

struct plant_state plant_state_initial(struct arena *arena, const struct site *site)
{
    struct plant_state state = allocate(arena, site);
    for (int i = 0; i < site->machine_count; i++) {
        const struct unit *unit = site_unit_of(site, i);
        state.machines[i] = (struct machine_state){.running = unit->initial.running,
                                                   .for_ms = unit->initial.for_ms,
                                                   .output_kw = unit->initial.output_kw,
                                                   .starts_today = unit->initial.starts_today,
                                                   .start_kind = NO_START_KIND};
        for (int j = 0; j < UNIT_MAX_REVISIONS; j++)
            state.machines[i].revision_began_ms[j] = FOREVER_MS;
    }
    for (int i = 0; i < site->storage_count; i++)
        state.storages[i].soc = site->storages[i].initial_soc;
    for (int i = 0; i < site->network_count; i++) {
        for (int j = 0; j < NETWORK_MAX_CHARGES; j++) {
            state.networks[i].peak_kw[j] = site->networks[i].charges[j].peak_so_far_kw;
            state.networks[i].interval_kwh[j] = NAN;
        }
        for (int j = 0; j < NETWORK_MAX_QUOTAS; j++)
            state.networks[i].quota_used_kwh[j] = site->networks[i].quotas[j].used_so_far;
    }
    state.co2_used_kg = site->co2.cap.used_so_far;
    return state;
}

struct plant_state plant_state_copy(struct arena *arena, const struct site *site, const struct plant_state *state)
{
    struct plant_state copy = allocate(arena, site);
    memcpy(copy.machines, state->machines, (size_t)site->machine_count * sizeof *copy.machines);
    memcpy(copy.storages, state->storages, (size_t)site->storage_count * sizeof *copy.storages);
    memcpy(copy.networks, state->networks, (size_t)site->network_count * sizeof *copy.networks);
    for (int i = 0; i < state->restriction_count; i++)
        *ARENA_APPEND(arena, copy.restrictions, copy.restriction_count) = state->restrictions[i];
    copy.co2_used_kg = state->co2_used_kg;
    return copy;
}

bool plant_state_islanded(const struct site *site, const struct plant_state *state, int carrier)
{
    int open = 0, closed = 0;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            ++*(state->networks[i].open ? &open : &closed);
    return open && !closed;
}
