#include "milp/design/study_models.h"

#include <math.h>
#include <stdlib.h>

#include "config/design.h"
#include "milp/design/cyclic_site.h"
#include "milp/design/design_columns.h"

/* When the shortfall is minimised, a kWh of unserved load costs 1. Exceeding a quota or the CO2 cap is preferred to
 * that, and money only breaks ties. All costs are divided by the price level for this. */
#define SHORTFALL_COST_OF_BUDGET_EXCESS 1e-2
#define SHORTFALL_COST_OF_MONEY 1e-6

/* A smaller share of an asset is only the solver's rounding. */
#define MIN_BUILT_SHARE 1e-9

/* An elastic column is the amount by which a soft constraint is violated. A study holds it at zero, unless it
 * minimises the shortfall. A violation then counts even in a period of weight zero. */
static void convert_elastic_column(const struct study_models *models, const struct period_model *period,
                                   double cost, struct column *column)
{
    double penalty = cost / models->study->price_level;
    if (column->name == soft_rule_names[RULE_QUOTA] || column->name == soft_rule_names[RULE_CO2_CAP])
        penalty = SHORTFALL_COST_OF_BUDGET_EXCESS;

    column->kind = COLUMN_CONTINUOUS;
    column->cost = fmax(1, period->weight) * penalty;
    if (!models->minimises_shortfall)
        column->high = 0;
}

static void build_period_model(struct study_models *models, struct period_model *period)
{
    int design_column_count = models->design.column_count;
    double cost_factor = period->weight;
    if (models->minimises_shortfall)
        cost_factor *= SHORTFALL_COST_OF_MONEY / models->study->price_level;

    period->formulation = formulation_create_for_study(period->problem, &period->design_columns);
    const struct model *operation = formulation_model(period->formulation);

    struct model *model = &period->model;
    model_append_columns(model, &models->design, 0, 0);
    model_append_rows(model, &models->design, design_column_count, 0);
    model_append_columns(model, operation, design_column_count, cost_factor);
    model_append_rows(model, operation, design_column_count, 0);

    for (int i = design_column_count; i < model->column_count; i++)
        if (model->columns[i].kind == COLUMN_ELASTIC)
            convert_elastic_column(models, period, operation->columns[i].cost, &model->columns[i]);

    period->depends_on = ARENA_ARRAY(&models->arena, bool, design_column_count);
    for (int i = 0; i < operation->term_count; i++) {
        int column = operation->terms[i].column;

        if (column < design_column_count)
            period->depends_on[column] = true;
    }
}

/* False, with an error, if the models are too large. */
static bool build_models(struct study_models *models, struct diagnostics *errors)
{
    const struct site *study = models->study;

    design_columns_add(models);
    if (models->minimises_shortfall) {
        for (int i = 0; i < models->design.column_count; i++)
            models->design.columns[i].cost *= SHORTFALL_COST_OF_MONEY / study->price_level;
    }

    for (int p = 0; p < models->period_count; p++) {
        build_period_model(models, &models->periods[p]);

        int column_count = models->periods[p].model.column_count;
        if (column_count > STUDY_MODELS_MAX_COLUMNS / models->period_count) {
            diagnostics_add(errors, study->path, study->study.line,
                            "%d periods of %d variables are past a study's limit of %d; use fewer periods, steps "
                            "or models",
                            models->period_count, column_count, STUDY_MODELS_MAX_COLUMNS);
            return false;
        }
    }
    return true;
}

/* False, with errors, if the results would not fit their arrays. */
static bool check_counts(const struct study_models *models, struct diagnostics *errors)
{
    const struct site *study = models->study;
    int errors_before = errors->count;

    if (study->network_count > STUDY_MAX_NETWORKS) {
        diagnostics_add(errors, study->path, study->networks[STUDY_MAX_NETWORKS].line,
                        "a study has at most %d networks", STUDY_MAX_NETWORKS);
    }
    if (models->coupling.account_count > STUDY_MAX_ACCOUNTS) {
        diagnostics_add(errors, study->path, study->study.line, "a study has at most %d quotas and caps",
                        STUDY_MAX_ACCOUNTS);
    }
    return errors->count == errors_before;
}

/* False, with errors, if a period lacks data. */
static bool create_problems(struct study_models *models, struct diagnostics *errors)
{
    const struct period_set *period_set = models->period_set;
    struct design largest = design_largest(&models->study->study);
    const struct site *site = cyclic_site_create(&models->arena, models->study, &largest);
    struct plant_state state = cyclic_state_create(&models->arena, site);
    int errors_before = errors->count;

    models->periods = ARENA_ARRAY(&models->arena, struct period_model, period_set->period_count);
    for (int p = 0; p < period_set->period_count; p++) {
        struct problem_request request = {.site = site,
                                          .state = &state,
                                          .start_ms = period_set->periods[p].start_ms,
                                          .bridge_gaps = period_set_bridges_gaps(period_set, p),
                                          .cyclic = true};

        models->periods[p].weight = period_set->periods[p].weight;
        models->periods[p].problem = problem_create(&request, errors);
        models->period_count++;
        if (errors->count > errors_before)
            return false;
    }
    return true;
}

struct study_models *study_models_create(const struct period_set *period_set, struct study_variant variant,
                                         struct diagnostics *errors)
{
    struct study_models *models = NEW(struct study_models);
    models->study = period_set->site;
    models->period_set = period_set;
    models->minimises_shortfall = variant.minimises_shortfall;
    models->buys_nothing = variant.buys_nothing;
    models->coupling = coupling_create(&models->arena, period_set);

    bool built = check_counts(models, errors) && create_problems(models, errors) && build_models(models, errors);
    if (!built) {
        study_models_destroy(models);
        return NULL;
    }
    return models;
}

void study_models_destroy(struct study_models *models)
{
    if (!models)
        return;

    for (int p = 0; p < models->period_count; p++) {
        struct period_model *period = &models->periods[p];

        model_release(&period->model);
        if (period->formulation)
            formulation_destroy(period->formulation);
        problem_destroy(period->problem);
    }

    model_release(&models->design);
    arena_release(&models->arena);
    free(models);
}

struct model study_models_join(const struct study_models *models, int *shifts)
{
    int design_column_count = models->design.column_count;
    struct model joint = {0};
    model_append_columns(&joint, &models->design, 0, 1);
    model_append_rows(&joint, &models->design, design_column_count, 0);

    int first_step = 0;
    for (int p = 0; p < models->period_count; p++) {
        const struct period_model *period = &models->periods[p];
        int first_column = joint.column_count;
        int first_choice = joint.disjunction_count;

        shifts[p] = model_append_columns(&joint, &period->model, design_column_count, 1);
        model_append_rows(&joint, formulation_model(period->formulation), design_column_count, shifts[p]);

        /* The periods are laid end to end, so that the search's time windows take one after another. */
        for (int i = first_column; i < joint.column_count; i++)
            if (joint.columns[i].place.step != NO_STEP)
                joint.columns[i].place.step += first_step;
        for (int i = first_choice; i < joint.disjunction_count; i++)
            joint.disjunctions[i].place.step += first_step;
        first_step += period->problem->step_count;
    }
    return joint;
}

bool study_models_have_continuous_design(const struct study_models *models)
{
    for (int i = 0; i < models->design.column_count; i++)
        if (!column_is_integer(&models->design.columns[i]))
            return true;
    return false;
}

static double copies_built(const struct study_models *models, const struct offer *offer, const double *values)
{
    /* Every period has the same columns for the assets. */
    const struct design_columns *columns = &models->periods[0].design_columns;

    if (offer->kind == OFFER_NETWORK)
        return round(values[columns->network[offer->asset]]);

    if (offer->kind == OFFER_UNIT) {
        int first_machine = models->study->units[offer->asset].first_machine;
        double machines = 0;

        for (int i = 0; i < offer->up_to; i++)
            machines += round(values[columns->machine[first_machine + i]]);
        return machines;
    }

    const int *share_columns = offer->kind == OFFER_STORAGE ? columns->storage : columns->renewable;
    double share = values[share_columns[offer->asset]];
    if (share > MIN_BUILT_SHARE)
        return fmin(1, share) * offer->up_to;
    return 0;
}

struct design study_models_design(const struct study_models *models, const double *values)
{
    const struct site *site = models->study;
    struct design design = {0};

    for (int i = 0; i < site->study.offer_count; i++) {
        const struct offer *offer = &site->study.offers[i];

        design.copies[i] = copies_built(models, offer, values);
        design.size[i] = 1;
        if (design.copies[i] > 0 && offer_is_sized_unit(offer)) {
            int first_machine = site->units[offer->asset].first_machine;
            int share_column = models->periods[0].design_columns.machine_share[first_machine];

            design.size[i] = values[share_column] * offer_max_size(offer);
        }
    }
    return design;
}
