#include "milp/model/formulation.h"

#include <stdlib.h>

#include "milp/model/builder.h"

int *step_columns(struct formulation *f)
{
    int *columns = ARENA_ARRAY(&f->arena, int, f->problem->step_count);
    for (int t = 0; t < f->problem->step_count; t++)
        columns[t] = NO_COLUMN;
    return columns;
}

void add_link(struct formulation *f, int link, double factor)
{
    if (link == NO_COLUMN)
        model_add_constant(&f->model, factor);
    model_add(&f->model, link, factor);
}

void limit_by_link(struct formulation *f, int column, double low, double high, int link)
{
    for (int side = 0; side < 2 && link != NO_COLUMN && column != NO_COLUMN; side++) {
        if (!(side ? high : low))
            continue;
        model_add(&f->model, column, 1);
        model_add(&f->model, link, side ? -high : -low);
        model_row(&f->model, "built", side ? -INFINITY : 0, side ? 0 : INFINITY);
    }
    if (link != NO_COLUMN && column != NO_COLUMN) {
        f->model.columns[column].low = fmin(0, f->model.columns[column].low);
        f->model.columns[column].high = fmax(0, f->model.columns[column].high);
    }
}

int slack_column(struct formulation *f, enum soft_rule rule, double high, double penalty, double elastic_scale)
{
    if (high <= 0)
        return NO_COLUMN;
    int column = model_column(&f->model, rule < SOFT_RULE_COUNT ? soft_rule_names[rule] : "change",
                              penalty ? COLUMN_CONTINUOUS : COLUMN_ELASTIC, 0, high,
                              penalty ? penalty : f->elastic_cost * elastic_scale);
    *ARENA_APPEND(&f->arena, f->penalties, f->penalty_count) = (struct penalty){column, rule};
    return column;
}

static double elastic_cost(const struct problem *problem)
{
    const struct site *site = problem->site;
    double dearest = 1;
    for (int i = 0; i < site->load_count; i++)
        dearest = fmax(dearest, site->loads[i].unserved_cost);
    for (int t = 0; t < problem->step_count; t++) {
        for (int i = 0; i < site->network_count; i++)
            dearest = fmax(dearest, fmax(fabs(problem->networks[i].buy[t]), fabs(problem->networks[i].sell[t])));
        for (int i = 0; i < problem->peak_count; i++)
            dearest = fmax(
                dearest, site->networks[problem->peaks[i].network].charges[problem->peaks[i].charge].price_per_kw);
    }
    return 20 * dearest;
}

struct formulation *formulation_create(const struct problem *problem)
{
    return formulation_create_linked(problem, NULL);
}

struct formulation *formulation_create_linked(const struct problem *problem, const struct links *links)
{
    struct formulation *f = NEW(struct formulation);
    f->links = links;
    if (links)
        model_append_columns(&f->model, links->design, 0, 0);
    f->problem = problem;
    f->site = problem->site;
    f->elastic_cost = elastic_cost(problem);
    form_groups(f);
    for (struct group *group = f->groups; group < f->groups + f->group_count; group++) {
        f->model.place.owner = group->index;
        write_commitment(f, group);
        write_starts(f, group);
        write_curves(f, group);
        write_fixed_output(f, group);
        write_ramps(f, group);
        write_revisions(f, group);
    }
    f->model.place.owner = NO_OWNER;
    write_networks(f);
    f->storages = ARENA_ARRAY(&f->arena, struct storage_columns, f->site->storage_count);
    for (int i = 0; i < f->site->storage_count; i++)
        write_storage(f, i);
    write_balances(f);
    write_billing(f);
    if (links)
        write_rounding(f);
    return f;
}

void formulation_destroy(struct formulation *formulation)
{
    model_release(&formulation->model);
    arena_release(&formulation->arena);
    free(formulation);
}

struct model *formulation_model(struct formulation *formulation)
{
    return &formulation->model;
}

int formulation_unit(const struct formulation *formulation, int owner)
{
    return formulation->groups[owner].unit;
}

/* An upper estimate: it takes no two machines as interchangeable. */
void formulation_check_size(const struct site *site, struct diagnostics *errors)
{
    long a_step = 3L * site->carrier_count + 2L * site->network_count + site->load_count + site->renewable_count +
                  5L * site->storage_count;
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++) {
        a_step += (long)unit->count * (unit->start_count + unit->revision_count);
        for (const struct part *part = unit->parts; part < unit->parts + unit->part_count; part++)
            for (int mode = 0; mode < part->mode_count; mode++)
                a_step += (long)unit->count * part->modes[mode].curve.point_count;
    }
    if (a_step * site->step_count > FORMULATION_MAX_COLUMNS)
        diagnostics_add(
            errors, site->path, site->horizon_line,
            "%d steps of %ld variables are past the model's size limit of %d variables; use fewer steps, "
            "machines or curve points",
            site->step_count, a_step, FORMULATION_MAX_COLUMNS);
}
