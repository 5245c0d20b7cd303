#include "milp/model/islands.h"

#include "milp/model/machines/commitment.h"
#include "milp/model/machines/flows.h"
#include "milp/model/storages.h"

static bool holds_island(const struct formulation *f, const struct group *group, int carrier)
{
    return group_state(f, group)->holds_island && unit_main_carrier(group_unit(f, group)) == carrier;
}

static bool forms_island(const struct formulation *f, const struct group *group, int carrier)
{
    const struct unit *unit = group_unit(f, group);
    return holds_island(f, group, carrier) || (unit->forms_grid && unit_main_carrier(unit) == carrier);
}

/* holders that are on + violation >= 1 */
static void write_holder(struct formulation *f, int carrier, int t)
{
    double largest_kw = 1;
    for (int i = 0; i < f->group_count; i++)
        if (holds_island(f, &f->groups[i], carrier))
            largest_kw = fmax(largest_kw, unit_max_output_kw(f, f->groups[i].unit, t));
    int violation = elastic_column(f, RULE_MUST_RUN, 1, largest_kw * f->problem->steps[t].hours);

    for (int i = 0; i < f->group_count; i++)
        if (holds_island(f, &f->groups[i], carrier))
            add_on(f, &f->groups[i], t, 1);
    model_add(&f->model, violation, 1);
    model_row(&f->model, "holds_island", 1, INFINITY);
}

/* how far the formers can move in the direction + shortfall >= the room wanted */
static void write_room(struct formulation *f, int carrier, enum storage_direction direction, int t)
{
    const struct island_data *island = &f->problem->islands[carrier];
    double cost = island->room_value[t] * f->problem->steps[t].hours;
    int shortfall = penalty_column(f, MARGIN, island->room_kw[t], cost);

    for (int i = 0; i < f->group_count; i++) {
        if (!forms_island(f, &f->groups[i], carrier))
            continue;

        if (direction == DISCHARGING)
            add_headroom(f, &f->groups[i], carrier, t);
        else
            add_footroom(f, &f->groups[i], carrier, t);
    }

    for (int i = 0; i < f->site->storage_count; i++) {
        if (f->site->storages[i].carrier != carrier || !f->site->storages[i].forms_grid)
            continue;

        model_add_constant(&f->model, f->problem->storages[i].allowed_kw[direction][t]);
        add_storage_flow(f, i, direction, t, -1);
    }

    model_add(&f->model, shortfall, 1);
    model_row(&f->model, "room", island->room_kw[t], INFINITY);
}

void write_islands(struct formulation *f)
{
    for (int carrier = 0; carrier < f->site->carrier_count; carrier++) {
        const struct island_data *island = &f->problem->islands[carrier];

        for (int t = 0; t < f->problem->step_count; t++) {
            begin_step(f, t);
            if (island->needs_holder && island->needs_holder[t])
                write_holder(f, carrier, t);
            if (island->room_kw && island->room_kw[t] > 0) {
                write_room(f, carrier, DISCHARGING, t);
                write_room(f, carrier, CHARGING, t);
            }
        }
    }
}
