#include "milp/design/catalogue.h"

#include <math.h>
#include <stdlib.h>

#include "config/built.h"
#include "milp/design/choices.h"

/* In the search for a shortfall, money only breaks ties, and a quota is passed sooner than load is shed. */
#define LIMIT_BESIDE_SHORTFALL 1e-2
#define MONEY_BESIDE_SHORTFALL 1e-6
#define MIN_SHARE 1e-9

struct site *recurring_site(struct arena *arena, const struct site *study, const struct design *design)
{
    struct site *site = site_resized(arena, study, design);
    for (struct unit *unit = site->units; unit < site->units + site->unit_count; unit++) {
        unit->revision_count = 0;
        unit->starts = ARENA_COPY(arena, unit->starts, unit->start_count);
        for (int kind = 0; kind < unit->start_count; kind++)
            unit->starts[kind].lead_ms = 0;
    }
    for (struct storage *storage = site->storages; storage < site->storages + site->storage_count; storage++) {
        storage->initial_soc = storage->min_soc;
        storage->final_soc = NAN;
        storage->end_value = 0;
        storage->end_value_auto = false;
    }
    for (int i = 0; i < site->load_count; i++)
        site->loads[i].unserved_cost = 1;
    return site;
}

struct plant_state recurring_state(struct arena *arena, const struct site *site)
{
    struct plant_state state = plant_state_initial(arena, site);
    for (int i = 0; i < site->machine_count; i++)
        state.machines[i] = (struct machine_state){.for_ms = FOREVER_MS, .start_kind = NO_START_KIND};
    for (int i = 0; i < site->network_count; i++)
        for (int j = 0; j < NETWORK_MAX_CHARGES; j++)
            state.networks[i].peak_kw[j] = 0;
    return state;
}

static void write_period(const struct catalogue *catalogue, struct period_model *period, bool *depends_on)
{
    int shared = catalogue->design.column_count;
    period->formulation = formulation_create_linked(period->problem, &period->links);
    const struct model *operation = formulation_model(period->formulation);
    model_append_columns(&period->model, &catalogue->design, 0, 0);
    model_append_rows(&period->model, &catalogue->design, shared, 0);
    model_append_columns(&period->model, operation, shared,
                         period->weight * (catalogue->seeks_shortfall ? MONEY_BESIDE_SHORTFALL : 1));
    model_append_rows(&period->model, operation, shared, 0);
    for (int i = shared; i < period->model.column_count; i++) {
        struct column *column = &period->model.columns[i];
        if (column->kind != COLUMN_ELASTIC)
            continue;
        column->kind = COLUMN_CONTINUOUS;
        column->high = catalogue->seeks_shortfall ? column->high : 0;
        bool of_limit =
            column->name == soft_rule_names[RULE_QUOTA] || column->name == soft_rule_names[RULE_CO2_CAP];
        column->cost = fmax(1, period->weight) * (of_limit ? LIMIT_BESIDE_SHORTFALL : operation->columns[i].cost);
    }
    period->depends_on = depends_on;
    for (const struct term *term = operation->terms; term < operation->terms + operation->term_count; term++)
        if (term->column < shared)
            depends_on[term->column] = true;
}

static void write_models(struct catalogue *catalogue, struct diagnostics *errors)
{
    const struct site *study = catalogue->study;
    struct model *design = &catalogue->design;
    write_choices(catalogue);
    for (int i = 0; i < design->column_count && catalogue->seeks_shortfall; i++)
        design->columns[i].cost *= MONEY_BESIDE_SHORTFALL;
    for (int p = 0; p < catalogue->period_count; p++) {
        write_period(catalogue, &catalogue->periods[p], ARENA_ARRAY(&catalogue->arena, bool, design->column_count));
        if (catalogue->periods[p].model.column_count > CATALOGUE_MAX_COLUMNS / catalogue->period_count) {
            diagnostics_add(errors, study->path, study->study.line,
                            "%d periods of %d variables are past a study's limit of %d; use fewer periods, steps "
                            "or models",
                            catalogue->period_count, catalogue->periods[p].model.column_count,
                            CATALOGUE_MAX_COLUMNS);
            return;
        }
    }
}

struct catalogue *catalogue_create(const struct timetable *timetable, bool seeks_shortfall,
                                   struct diagnostics *errors)
{
    int errors_before = errors->count;
    const struct site *study = timetable->site;
    struct catalogue *catalogue = NEW(struct catalogue);
    *catalogue = (struct catalogue){.study = study, .timetable = timetable, .seeks_shortfall = seeks_shortfall};
    struct arena *arena = &catalogue->arena;
    struct design everything = design_largest(&study->study);
    const struct site *largest = recurring_site(arena, study, &everything);
    struct plant_state state = recurring_state(arena, largest);
    catalogue->accounts = accounts_create(arena, timetable);
    catalogue->periods = ARENA_ARRAY(arena, struct period_model, timetable->period_count);
    if (study->network_count > STUDY_MAX_NETWORKS)
        diagnostics_add(errors, study->path, study->networks[STUDY_MAX_NETWORKS].line,
                        "a study has at most %d networks", STUDY_MAX_NETWORKS);
    if (catalogue->accounts.account_count > STUDY_MAX_ACCOUNTS)
        diagnostics_add(errors, study->path, study->study.line, "a study has at most %d quotas and caps",
                        STUDY_MAX_ACCOUNTS);
    for (int p = 0; p < timetable->period_count && errors->count == errors_before; p++)
        catalogue->periods[catalogue->period_count++] = (struct period_model){
            .weight = timetable->periods[p].weight,
            .problem = problem_create(&(struct problem_request){.site = largest,
                                                                .state = &state,
                                                                .start_ms = timetable->periods[p].start_ms,
                                                                .bridge_gaps = timetable_bridges_gaps(timetable, p),
                                                                .cyclic = true},
                                      errors)};
    if (errors->count == errors_before)
        write_models(catalogue, errors);
    if (errors->count == errors_before)
        return catalogue;
    catalogue_destroy(catalogue);
    return NULL;
}

void catalogue_destroy(struct catalogue *catalogue)
{
    if (!catalogue)
        return;
    for (int p = 0; p < catalogue->period_count; p++) {
        struct period_model *period = &catalogue->periods[p];
        model_release(&period->model);
        if (period->formulation)
            formulation_destroy(period->formulation);
        problem_destroy(period->problem);
    }
    model_release(&catalogue->design);
    arena_release(&catalogue->arena);
    free(catalogue);
}

struct model catalogue_join(const struct catalogue *catalogue, int *shifts)
{
    struct model joint = {0};
    int shared = catalogue->design.column_count;
    model_append_columns(&joint, &catalogue->design, 0, 1);
    model_append_rows(&joint, &catalogue->design, shared, 0);
    for (int p = 0, first_step = 0; p < catalogue->period_count; p++) {
        const struct period_model *period = &catalogue->periods[p];
        shifts[p] = model_append_columns(&joint, &period->model, shared, 1);
        int first_choice = joint.choice_count;
        model_append_rows(&joint, formulation_model(period->formulation), shared, shifts[p]);
        /* End to end, so that the search's windows take one period after another. */
        for (int i = shared + shifts[p]; i < joint.column_count; i++)
            joint.columns[i].place.step += joint.columns[i].place.step == NO_STEP ? 0 : first_step;
        for (int i = first_choice; i < joint.choice_count; i++)
            joint.choices[i].place.step += first_step;
        first_step += period->problem->step_count;
    }
    return joint;
}

struct design catalogue_design(const struct catalogue *catalogue, const double *values)
{
    const struct site *site = catalogue->study;
    const struct links *links = &catalogue->periods[0].links;
    struct design design = {0};
    for (int i = 0; i < site->study.offer_count; i++) {
        const struct offer *offer = &site->study.offers[i];
        design.size[i] = 1;
        if (offer->kind == OFFER_UNIT) {
            int first = site->units[offer->asset].first_machine;
            for (int machine = first; machine < first + offer->up_to; machine++)
                design.copies[i] += round(values[links->machine[machine]]);
            if (design.copies[i] && offer_is_sized_unit(offer))
                design.size[i] = values[links->machine_share[first]] * offer_largest_size(offer);
        } else if (offer->kind == OFFER_NETWORK) {
            design.copies[i] = round(values[links->network[offer->asset]]);
        } else {
            double share = values[(offer->kind == OFFER_STORAGE ? links->storage : links->renewable)[offer->asset]];
            design.copies[i] = share > MIN_SHARE ? fmin(1, share) * offer->up_to : 0;
        }
    }
    return design;
}
