#include "milp/design/design_columns.h"

#include <math.h>
#include <string.h>

#include "milp/model/tiered_cost.h"

/* The arrays hold column numbers, or NO_COLUMN. struct design_columns says what they mean. */
struct design_builder {
    struct study_models *models;
    const struct site *site;
    struct model *model;
    int *machine, *machine_share, *storage, *renewable, *network, *connection;
    int *any_built; /* by offer: a binary that is 1 if any of it is built */
};

static int *column_array(struct arena *arena, int count)
{
    int *columns = ARENA_ARRAY(arena, int, count);

    for (int i = 0; i < count; i++)
        columns[i] = NO_COLUMN;
    return columns;
}

/* cost = annuity x price + (upkeep - subsidy) x size */
static double annual_ownership_cost(const struct design_builder *builder, const struct offer *offer, double size)
{
    double capital_cost = offer_annuity(&builder->site->study, offer) * offer_investment_cost(offer, size);

    return capital_cost + (offer->upkeep - offer->subsidy) * size;
}

/* One straight segment of a cost curve. */
struct segment_columns {
    int chosen;   /* a binary that is 1 if the size lies in this segment */
    int fraction; /* how far along the segment it lies, from 0 to 1 */
};

/* fraction <= chosen */
static struct segment_columns add_cost_segment(struct design_builder *builder, const struct offer *offer, int index)
{
    struct model *model = builder->model;
    double start_cost = annual_ownership_cost(builder, offer, offer->costs[index].size);
    double end_cost = annual_ownership_cost(builder, offer, offer->costs[index + 1].size);

    struct segment_columns segment;
    segment.chosen = model_column(model, "piece", COLUMN_DECISION, 0, 1, start_cost);
    segment.fraction = model_column(model, "past", COLUMN_CONTINUOUS, 0, 1, end_cost - start_cost);

    model_add(model, segment.fraction, 1);
    model_add(model, segment.chosen, -1);
    model_row(model, "in_piece", -INFINITY, 0);
    return segment;
}

/* Adds a piecewise-linear cost of size, and returns the column of the share. */
static int add_cost_curve(struct design_builder *builder, const struct offer *offer, int built, double min_share)
{
    struct model *model = builder->model;
    int share = model_column(model, "share", COLUMN_CONTINUOUS, min_share, 1, 0);

    int segment_count = offer->cost_count - 1;
    struct segment_columns *segments = ARENA_ARRAY(&builder->models->arena, struct segment_columns, segment_count);
    for (int i = 0; i < segment_count; i++)
        segments[i] = add_cost_segment(builder, offer, i);

    /* Σ chosen = built */
    for (int i = 0; i < segment_count; i++)
        model_add(model, segments[i].chosen, 1);
    model_add(model, built, -1);
    model_row(model, "one_piece", 0, 0);

    /* Σ (chosen x its first size + fraction x its width) / the largest size = share */
    double largest_size = offer_max_size(offer);
    for (int i = 0; i < segment_count; i++) {
        double width = offer->costs[i + 1].size - offer->costs[i].size;

        model_add(model, segments[i].chosen, offer->costs[i].size / largest_size);
        model_add(model, segments[i].fraction, width / largest_size);
    }
    model_add(model, share, -1);
    model_row(model, "size", 0, 0);
    return share;
}

/* This breaks the symmetry between identical machines: built <= the previous machine's built */
static void add_build_order(struct design_builder *builder, int machine)
{
    model_add(builder->model, builder->machine[machine], 1);
    model_add(builder->model, builder->machine[machine - 1], -1);
    model_row(builder->model, "in_order", -INFINITY, 0);
}

/* 0 <= the first machine's share - share <= 1 - built */
static void add_same_size(struct design_builder *builder, int first_machine, int machine)
{
    struct model *model = builder->model;

    model_add(model, builder->machine_share[first_machine], 1);
    model_add(model, builder->machine_share[machine], -1);
    model_row(model, "same_size", 0, INFINITY);

    model_add(model, builder->machine_share[first_machine], 1);
    model_add(model, builder->machine_share[machine], -1);
    model_add(model, builder->machine[machine], 1);
    model_row(model, "same_size", -INFINITY, 1);
}

/* The three functions below each add one kind of offer, and return its `any_built` column. */

static int add_unit_offer(struct design_builder *builder, const struct offer *offer)
{
    int first_machine = builder->site->units[offer->asset].first_machine;
    bool has_free_size = offer_is_sized_unit(offer);

    /* A machine of free size has its cost in its cost curve. */
    double cost = 0;
    if (!has_free_size)
        cost = annual_ownership_cost(builder, offer, 1);

    for (int copy = 0; copy < offer->up_to; copy++) {
        int machine = first_machine + copy;
        double lower_bound = copy < offer->at_least ? 1 : 0;

        builder->machine[machine] = model_column(builder->model, "machine", COLUMN_DECISION, lower_bound, 1, cost);
        if (has_free_size)
            builder->machine_share[machine] = add_cost_curve(builder, offer, builder->machine[machine], 0);
        if (copy == 0)
            continue;

        add_build_order(builder, machine);
        if (has_free_size)
            add_same_size(builder, first_machine, machine);
    }

    if (offer->up_to == 0)
        return NO_COLUMN;
    return builder->machine[first_machine];
}

static int add_network_offer(struct design_builder *builder, const struct offer *offer)
{
    double cost = annual_ownership_cost(builder, offer, 1);
    int built = model_column(builder->model, "network", COLUMN_DECISION, offer->at_least, offer->up_to, cost);

    builder->network[offer->asset] = built;
    return built;
}

/* A storage or a renewable is one asset of any size. `share_columns` goes by the assets of its kind. */
static int add_scalable_offer(struct design_builder *builder, const struct offer *offer, int *share_columns)
{
    double min_share = offer->at_least / offer->up_to;
    bool cost_is_proportional = offer->cost_count == 2 && offer->costs[0].size == 0 && offer->costs[0].cost == 0;

    /* A proportional cost needs no binary, unless the offer excludes others. */
    if (cost_is_proportional && !offer->choice) {
        double cost = annual_ownership_cost(builder, offer, offer->up_to);

        share_columns[offer->asset] = model_column(builder->model, "share", COLUMN_CONTINUOUS, min_share, 1, cost);
        return NO_COLUMN;
    }

    double lower_bound = min_share > 0 ? 1 : 0;
    int built = model_column(builder->model, "asset", COLUMN_DECISION, lower_bound, 1, 0);
    share_columns[offer->asset] = add_cost_curve(builder, offer, built, min_share);
    return built;
}

static int add_offer(struct design_builder *builder, const struct offer *offer)
{
    if (offer->kind == OFFER_UNIT)
        return add_unit_offer(builder, offer);
    if (offer->kind == OFFER_NETWORK)
        return add_network_offer(builder, offer);
    if (offer->kind == OFFER_STORAGE)
        return add_scalable_offer(builder, offer, builder->storage);
    return add_scalable_offer(builder, offer, builder->renewable);
}

/* Holds the columns from `first` on at zero. They must be those of one offer. */
static void forbid_columns(struct model *model, int first)
{
    for (int i = first; i < model->column_count; i++) {
        model->columns[i].low = 0;
        model->columns[i].high = 0;
    }
}

static bool has_choice(const struct offer *offer, const char *choice)
{
    return offer->choice && strcmp(offer->choice, choice) == 0;
}

static bool is_first_of_its_choice(const struct study *study, int offer)
{
    const char *choice = study->offers[offer].choice;
    if (!choice)
        return false;

    for (int i = 0; i < offer; i++)
        if (has_choice(&study->offers[i], choice))
            return false;
    return true;
}

/* Σ any_built over the offers of one choice <= 1 */
static void add_exclusive_choice(struct design_builder *builder, const char *choice)
{
    const struct study *study = &builder->site->study;

    for (int i = 0; i < study->offer_count; i++)
        if (has_choice(&study->offers[i], choice))
            model_add(builder->model, builder->any_built[i], 1);
    model_row(builder->model, "one_model", -INFINITY, 1);
}

/* Adds what one offer takes of a space to the open row. An area is taken by size, and a slot by each machine. */
static void add_space_taken(struct design_builder *builder, const struct offer *offer, int space)
{
    bool is_area = builder->site->study.spaces[space].is_area;
    double taken = offer->takes[space];
    if (is_area)
        taken *= offer_max_size(offer);

    switch (offer->kind) {
    case OFFER_UNIT: {
        const int *columns = is_area && offer_is_sized_unit(offer) ? builder->machine_share : builder->machine;
        int first_machine = builder->site->units[offer->asset].first_machine;

        for (int copy = 0; copy < offer->up_to; copy++)
            model_add(builder->model, columns[first_machine + copy], taken);
        break;
    }
    case OFFER_STORAGE:
        model_add(builder->model, builder->storage[offer->asset], taken);
        break;
    case OFFER_RENEWABLE:
        model_add(builder->model, builder->renewable[offer->asset], taken);
        break;
    case OFFER_NETWORK:
        model_add(builder->model, builder->network[offer->asset], taken);
        break;
    }
}

/* Σ slots or area taken <= what there is */
static void add_space_limit(struct design_builder *builder, int space)
{
    const struct study *study = &builder->site->study;

    for (int i = 0; i < study->offer_count; i++)
        add_space_taken(builder, &study->offers[i], space);
    model_row(builder->model, "space", -INFINITY, study->spaces[space].amount);
}

/* Adds a column for a peak in kW. Its upper bound is the most that the network can import in any period. */
static int add_peak_column(struct design_builder *builder, const char *name, int network, double cost_per_kw)
{
    double max_kw = 0;

    for (int p = 0; p < builder->models->period_count; p++) {
        const struct problem *problem = builder->models->periods[p].problem;

        for (int t = 0; t < problem->step_count; t++)
            max_kw = fmax(max_kw, problem->networks[network].max_import_kw[t]);
    }
    return model_column(builder->model, name, COLUMN_CONTINUOUS, 0, max_kw, cost_per_kw);
}

/* Adds a column for what one period may import from a network in kWh, or may emit in kg. */
static int add_allowance_column(struct design_builder *builder, const struct problem *problem, int network)
{
    double max_use = 0;

    for (int i = 0; i < builder->site->network_count; i++) {
        for (int t = 0; t < problem->step_count; t++) {
            double max_import_kwh = problem->networks[i].max_import_kw[t] * problem->steps[t].hours;

            if (network == ALL_NETWORKS_CO2)
                max_use += max_import_kwh * problem->networks[i].co2_kg_per_kwh[t];
            else if (network == i)
                max_use += max_import_kwh;
        }
    }
    return model_column(builder->model, "allowance", COLUMN_CONTINUOUS, 0, max_use, 0);
}

/* Each period gets peaks and allowances of its own. With those as design columns, the periods are independent. */
static void link_period(struct design_builder *builder, struct period_model *period)
{
    const struct site *site = builder->site;
    struct design_columns *columns = &period->design_columns;

    *columns = (struct design_columns){.design = builder->model,
                                       .machine = builder->machine,
                                       .network = builder->network,
                                       .machine_share = builder->machine_share,
                                       .storage = builder->storage,
                                       .renewable = builder->renewable,
                                       .connection = builder->connection,
                                       .co2_allowance = NO_COLUMN};

    for (int i = 0; i < site->network_count; i++) {
        for (int j = 0; j < site->networks[i].charge_count; j++)
            columns->peak[i][j] = add_peak_column(builder, "peak", i, 0);
        for (int j = 0; j < site->networks[i].quota_count; j++)
            columns->allowance[i][j] = add_allowance_column(builder, period->problem, i);
    }

    if (site->co2.capped)
        columns->co2_allowance = add_allowance_column(builder, period->problem, ALL_NETWORKS_CO2);
}

/* share x each period's peak <= floor + billed */
static void add_demand_bill(struct design_builder *builder, const struct demand_bill *bill)
{
    struct model *model = builder->model;
    int billed =
        add_peak_column(builder, "billed", bill->network, tiers_marginal_price(&bill->prices, bill->floor_kw));

    double max_kw = model->columns[billed].high;
    if (!tiers_are_flat_over(&bill->prices, bill->floor_kw, max_kw)) {
        model->columns[billed].cost = 0;
        model_add(model, billed, 1);
        model_tiered_cost(model, &bill->prices, bill->floor_kw, max_kw, COLUMN_DECISION);
    }

    for (int p = 0; p < builder->models->period_count; p++) {
        if (bill->shares[p] == 0)
            continue;

        model_add(model, builder->models->periods[p].design_columns.peak[bill->network][bill->charge],
                  bill->shares[p]);
        model_add(model, billed, -1);
        model_row(model, "bill", -INFINITY, bill->floor_kw);
    }
}

/* Fixed charges and floors are paid whatever is imported, but only for a network that is built. */
static void add_standing_cost(struct design_builder *builder, int network)
{
    const struct coupling *coupling = &builder->models->coupling;
    double cost = yearly_fixed_cost(&builder->site->networks[network].tariff);

    for (int i = 0; i < coupling->bill_count; i++)
        if (coupling->bills[i].network == network)
            cost += demand_bill_floor_cost(&coupling->bills[i]);

    if (builder->network[network] != NO_COLUMN)
        builder->model->columns[builder->network[network]].cost += cost;
    else if (cost != 0)
        model_column(builder->model, "standing", COLUMN_CONTINUOUS, 1, 1, cost);
}

/* Σ occurrences x each period's allowance <= the limit */
static void add_budget_limit(struct design_builder *builder, const struct budget_limit *limit)
{
    for (int p = 0; p < builder->models->period_count; p++) {
        int allowance =
            design_allowance_column(&builder->models->periods[p].design_columns, limit->network, limit->quota);
        model_add(builder->model, allowance, limit->occurrences[p]);
    }
    model_row(builder->model, "limit", -INFINITY, limit->amount);
}

/* At worst, a higher peak in one period raises every bill that includes the period. */
static double *peak_prices(const struct design_builder *builder)
{
    struct study_models *models = builder->models;
    double *prices = ARENA_ARRAY(&models->arena, double, builder->model->column_count);
    for (int i = 0; i < builder->model->column_count; i++)
        prices[i] = INFINITY;

    for (int i = 0; i < builder->site->network_count; i++)
        if (builder->connection[i] != NO_COLUMN)
            prices[builder->connection[i]] = builder->site->networks[i].connection_cost;

    for (int i = 0; i < models->coupling.bill_count; i++) {
        const struct demand_bill *bill = &models->coupling.bills[i];

        for (int p = 0; p < models->period_count; p++) {
            int peak = models->periods[p].design_columns.peak[bill->network][bill->charge];

            if (isinf(prices[peak]))
                prices[peak] = 0;
            prices[peak] += bill->shares[p] * tiers_highest_price(&bill->prices);
        }
    }
    return prices;
}

void design_columns_add(struct study_models *models)
{
    const struct site *site = models->study;
    const struct study *study = &site->study;
    struct arena *arena = &models->arena;
    struct design_builder builder = {.models = models,
                                     .site = site,
                                     .model = &models->design,
                                     .machine = column_array(arena, site->machine_count),
                                     .machine_share = column_array(arena, site->machine_count),
                                     .storage = column_array(arena, site->storage_count),
                                     .renewable = column_array(arena, site->renewable_count),
                                     .network = column_array(arena, site->network_count),
                                     .connection = column_array(arena, site->network_count),
                                     .any_built = column_array(arena, study->offer_count)};
    builder.model->place = (struct place){NO_OWNER, NO_STEP};

    for (int i = 0; i < study->offer_count; i++) {
        int first_column = builder.model->column_count;
        builder.any_built[i] = add_offer(&builder, &study->offers[i]);
        if (models->buys_nothing && offer_has_price(&study->offers[i]))
            forbid_columns(builder.model, first_column);
    }

    for (int i = 0; i < study->offer_count; i++)
        if (is_first_of_its_choice(study, i))
            add_exclusive_choice(&builder, study->offers[i].choice);
    for (int i = 0; i < study->space_count; i++)
        add_space_limit(&builder, i);

    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].connection_cost != 0)
            builder.connection[i] = add_peak_column(&builder, "connection", i, site->networks[i].connection_cost);
    for (int p = 0; p < models->period_count; p++)
        link_period(&builder, &models->periods[p]);

    for (int i = 0; i < models->coupling.bill_count; i++)
        add_demand_bill(&builder, &models->coupling.bills[i]);
    for (int i = 0; i < site->network_count; i++)
        add_standing_cost(&builder, i);
    for (int i = 0; i < models->coupling.limit_count; i++)
        add_budget_limit(&builder, &models->coupling.limits[i]);

    models->peak_price = peak_prices(&builder);
}
