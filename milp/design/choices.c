#include "milp/design/choices.h"

#include <math.h>
#include <string.h>

struct chooser {
    struct catalogue *catalogue;
    const struct site *site;
    struct model *model;
    int *machine, *machine_share, *storage, *renewable, *network, *connection;
    int *any_built; /* by offer */
};

static int *no_columns(struct arena *arena, int count)
{
    int *columns = ARENA_ARRAY(arena, int, count);
    for (int i = 0; i < count; i++)
        columns[i] = NO_COLUMN;
    return columns;
}

static double yearly_cost(const struct chooser *c, const struct offer *offer, double size)
{
    return offer_annuity(&c->site->study, offer) * offer_price(offer, size) +
           (offer->upkeep - offer->subsidy) * size;
}

/* Σ piece = built;  past <= piece;  share x largest = Σ (piece x its first size + past x its width) */
static int write_cost_curve(struct chooser *c, const struct offer *offer, int built, double least_share)
{
    struct model *model = c->model;
    double largest = offer_largest_size(offer);
    int share = model_column(model, "share", COLUMN_CONTINUOUS, least_share, 1, 0), first = model->column_count;
    for (const struct cost_point *low = offer->costs; low + 1 < offer->costs + offer->cost_count; low++) {
        int piece = model_column(model, "piece", COLUMN_DECISION, 0, 1, yearly_cost(c, offer, low->size));
        model_add(model,
                  model_column(model, "past", COLUMN_CONTINUOUS, 0, 1,
                               yearly_cost(c, offer, low[1].size) - yearly_cost(c, offer, low->size)),
                  1);
        model_add(model, piece, -1);
        model_row(model, "in_piece", -INFINITY, 0);
    }
    for (int piece = first; piece < model->column_count; piece += 2)
        model_add(model, piece, 1);
    model_add(model, built, -1);
    model_row(model, "one_piece", 0, 0);
    for (int i = 0; i + 1 < offer->cost_count; i++) {
        model_add(model, first + 2 * i, offer->costs[i].size / largest);
        model_add(model, first + 2 * i + 1, (offer->costs[i + 1].size - offer->costs[i].size) / largest);
    }
    model_add(model, share, -1);
    model_row(model, "size", 0, 0);
    return share;
}

/* built <= the one before;  0 <= the first's share - share <= 1 - built */
static void write_machines(struct chooser *c, const struct offer *offer)
{
    struct model *model = c->model;
    int first = c->site->units[offer->asset].first_machine;
    bool sized = offer_is_sized_unit(offer);
    for (int i = first; i < first + offer->up_to; i++) {
        c->machine[i] = model_column(model, "machine", COLUMN_DECISION, i - first < offer->at_least, 1,
                                     sized ? 0 : yearly_cost(c, offer, 1));
        c->machine_share[i] = sized ? write_cost_curve(c, offer, c->machine[i], 0) : NO_COLUMN;
        if (i == first)
            continue;
        model_add(model, c->machine[i], 1);
        model_add(model, c->machine[i - 1], -1);
        model_row(model, "in_order", -INFINITY, 0);
        for (int side = 0; side < 2 && sized; side++) {
            model_add(model, c->machine_share[first], 1);
            model_add(model, c->machine_share[i], -1);
            model_add(model, c->machine[i], side);
            model_row(model, "same_size", side ? -INFINITY : 0, side ? 1 : INFINITY);
        }
    }
}

/* Returns the column that says whether any is built, if one is needed. */
static int write_offer(struct chooser *c, const struct offer *offer)
{
    if (offer->kind == OFFER_UNIT) {
        write_machines(c, offer);
        return offer->up_to ? c->machine[c->site->units[offer->asset].first_machine] : NO_COLUMN;
    }
    if (offer->kind == OFFER_NETWORK)
        return c->network[offer->asset] = model_column(c->model, "network", COLUMN_DECISION, offer->at_least,
                                                       offer->up_to, yearly_cost(c, offer, 1));
    int *share = (offer->kind == OFFER_STORAGE ? c->storage : c->renewable) + offer->asset;
    double least_share = offer->at_least / offer->up_to;
    if (offer->cost_count == 2 && !offer->costs[0].size && !offer->costs[0].cost && !offer->choice) {
        *share =
            model_column(c->model, "share", COLUMN_CONTINUOUS, least_share, 1, yearly_cost(c, offer, offer->up_to));
        return NO_COLUMN;
    }
    int built = model_column(c->model, "asset", COLUMN_DECISION, least_share > 0, 1, 0);
    *share = write_cost_curve(c, offer, built, least_share);
    return built;
}

/* models built of one choice <= 1 */
static void write_choice(struct chooser *c, int first, const char *choice)
{
    const struct study *study = &c->site->study;
    for (int i = 0; i < first; i++)
        if (study->offers[i].choice && !strcmp(study->offers[i].choice, choice))
            return;
    for (int i = first; i < study->offer_count; i++)
        if (study->offers[i].choice && !strcmp(study->offers[i].choice, choice))
            model_add(c->model, c->any_built[i], 1);
    model_row(c->model, "one_model", -INFINITY, 1);
}

/* machines in a set of slots, or the area that sizes take <= what there is */
static void write_space(struct chooser *c, int space)
{
    const struct study *study = &c->site->study;
    for (const struct offer *offer = study->offers; offer < study->offers + study->offer_count; offer++) {
        bool by_size = study->spaces[space].is_area && offer_is_sized_unit(offer);
        const int *columns[] = {[OFFER_UNIT] = by_size ? c->machine_share : c->machine,
                                [OFFER_STORAGE] = c->storage,
                                [OFFER_RENEWABLE] = c->renewable,
                                [OFFER_NETWORK] = c->network};
        bool unit = offer->kind == OFFER_UNIT;
        int first = unit ? c->site->units[offer->asset].first_machine : offer->asset;
        for (int i = first; i < first + (unit ? offer->up_to : 1); i++)
            model_add(c->model, columns[offer->kind][i],
                      offer->takes[space] * (study->spaces[space].is_area ? offer_largest_size(offer) : 1));
    }
    model_row(c->model, "space", -INFINITY, study->spaces[space].amount);
}

static double most_import_kw(const struct catalogue *catalogue, int network)
{
    double most_kw = 0;
    for (int p = 0; p < catalogue->period_count; p++)
        for (int t = 0; t < catalogue->periods[p].problem->step_count; t++)
            most_kw = fmax(most_kw, catalogue->periods[p].problem->networks[network].max_import_kw[t]);
    return most_kw;
}

static int allowance_column(struct chooser *c, const struct problem *problem, int network)
{
    double most = 0;
    for (int i = 0; i < c->site->network_count; i++)
        for (int t = 0; t < problem->step_count; t++)
            most += problem->networks[i].max_import_kw[t] * problem->steps[t].hours *
                    (network == ALL_NETWORKS_CO2 ? problem->networks[i].co2_kg_per_kwh[t] : i == network);
    return model_column(c->model, "allowance", COLUMN_CONTINUOUS, 0, most, 0);
}

static void link_period(struct chooser *c, struct period_model *period)
{
    struct links *links = &period->links;
    *links = (struct links){c->model,   c->machine,   c->network,    c->machine_share,
                            c->storage, c->renewable, c->connection, .co2_allowance = NO_COLUMN};
    for (int i = 0; i < c->site->network_count; i++) {
        for (int j = 0; j < c->site->networks[i].charge_count; j++)
            links->peak[i][j] =
                model_column(c->model, "peak", COLUMN_CONTINUOUS, 0, most_import_kw(c->catalogue, i), 0);
        for (int j = 0; j < c->site->networks[i].quota_count; j++)
            links->allowance[i][j] = allowance_column(c, period->problem, i);
    }
    if (c->site->co2.capped)
        links->co2_allowance = allowance_column(c, period->problem, ALL_NETWORKS_CO2);
}

/* each period's peak <= free + billed */
static void write_bill(struct chooser *c, const struct bill *bill)
{
    int billed = model_column(c->model, "billed", COLUMN_CONTINUOUS, 0, most_import_kw(c->catalogue, bill->network),
                              bill->price_per_kw);
    for (int p = 0; p < c->catalogue->period_count; p++) {
        if (!bill->times[p])
            continue;
        model_add(c->model, c->catalogue->periods[p].links.peak[bill->network][bill->charge], 1);
        model_add(c->model, billed, -1);
        model_row(c->model, "bill", -INFINITY, bill->free_kw);
    }
}

/* Σ times x each period's allowance <= the limit */
static void write_limit(struct chooser *c, const struct limit *limit)
{
    for (int p = 0; p < c->catalogue->period_count; p++)
        model_add(c->model, links_allowance(&c->catalogue->periods[p].links, limit->network, limit->quota),
                  limit->times[p]);
    model_row(c->model, "limit", -INFINITY, limit->amount);
}

static void price_top_ups(struct chooser *c)
{
    struct catalogue *catalogue = c->catalogue;
    double *price = catalogue->top_up_price = ARENA_ARRAY(&catalogue->arena, double, c->model->column_count);
    for (int i = 0; i < c->model->column_count; i++)
        price[i] = INFINITY;
    for (int i = 0; i < c->site->network_count; i++)
        if (c->connection[i] != NO_COLUMN)
            price[c->connection[i]] = c->site->networks[i].connection_cost;
    for (int i = 0; i < catalogue->accounts.bill_count; i++)
        for (int p = 0; p < catalogue->period_count; p++) {
            const struct bill *bill = &catalogue->accounts.bills[i];
            double *own = &price[catalogue->periods[p].links.peak[bill->network][bill->charge]];
            *own = (isinf(*own) ? 0 : *own) + bill->times[p] * bill->price_per_kw;
        }
}

void write_choices(struct catalogue *catalogue)
{
    const struct site *site = catalogue->study;
    const struct study *study = &site->study;
    struct arena *arena = &catalogue->arena;
    struct chooser c = {catalogue,
                        site,
                        &catalogue->design,
                        no_columns(arena, site->machine_count),
                        no_columns(arena, site->machine_count),
                        no_columns(arena, site->storage_count),
                        no_columns(arena, site->renewable_count),
                        no_columns(arena, site->network_count),
                        no_columns(arena, site->network_count),
                        no_columns(arena, study->offer_count)};
    c.model->place = (struct place){NO_OWNER, NO_STEP};
    for (int i = 0; i < study->offer_count; i++)
        c.any_built[i] = write_offer(&c, &study->offers[i]);
    for (int i = 0; i < study->offer_count; i++)
        if (study->offers[i].choice)
            write_choice(&c, i, study->offers[i].choice);
    for (int i = 0; i < study->space_count; i++)
        write_space(&c, i);
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].connection_cost)
            c.connection[i] = model_column(c.model, "connection", COLUMN_CONTINUOUS, 0,
                                           most_import_kw(catalogue, i), site->networks[i].connection_cost);
    for (int p = 0; p < catalogue->period_count; p++)
        link_period(&c, &catalogue->periods[p]);
    for (int i = 0; i < catalogue->accounts.bill_count; i++)
        write_bill(&c, &catalogue->accounts.bills[i]);
    for (int i = 0; i < catalogue->accounts.limit_count; i++)
        write_limit(&c, &catalogue->accounts.limits[i]);
    price_top_ups(&c);
}
