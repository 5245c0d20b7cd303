#include "controller/assets/orders.h"

#include <string.h>

struct orders orders_create(struct arena *arena, const struct site *site)
{
    return (struct orders){
        .machines = ARENA_ARRAY(arena, struct machine_order, site->machine_count),
        .storage_kw = ARENA_ARRAY(arena, double, site->storage_count),
        .limit_kw = ARENA_ARRAY(arena, double, site->renewable_count),
        .shed = ARENA_ARRAY(arena, bool, site->load_count),
        .network_kw = ARENA_ARRAY(arena, double, site->network_count),
    };
}

void orders_copy(const struct site *site, const struct orders *from, struct orders *to)
{
    memcpy(to->machines, from->machines, (size_t)site->machine_count * sizeof *to->machines);
    memcpy(to->storage_kw, from->storage_kw, (size_t)site->storage_count * sizeof *to->storage_kw);
    memcpy(to->limit_kw, from->limit_kw, (size_t)site->renewable_count * sizeof *to->limit_kw);
    memcpy(to->shed, from->shed, (size_t)site->load_count * sizeof *to->shed);
    memcpy(to->network_kw, from->network_kw, (size_t)site->network_count * sizeof *to->network_kw);
}
