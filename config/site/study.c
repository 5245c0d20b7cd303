/* The `design` section, and what assets offer under `build`. */
#include <string.h>

#include "common/text.h"
#include "config/site/reader.h"

enum { MAX_COST_POINTS = 16 };

static void read_periods(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct study *study = &reader->site->study;
    struct items items = read_list(source, node, STUDY_MAX_PERIODS);
    study->periods = ARENA_ARRAY(source->arena, struct study_period, items.count);
    study->period_count = items.count;
    double total = 0;
    for (int i = 0; i < items.count; i++) {
        struct fields period = fields_open(source, &items.at[i]);
        study->periods[i].start_ms =
            read_time(source, fields_require(&period, "start"), reader->site->calendar.zone, 0);
        total += study->periods[i].weight = read_number(source, fields_require(&period, "weight"), NOT_NEGATIVE, 1);
        fields_close(&period);
    }
    if (node && node->count <= STUDY_MAX_PERIODS && !total && !study->typical.count)
        NODE_ERROR(source, node, "periods: list at least one with a weight above 0");
}

static void read_typical_days(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct study *study = &reader->site->study;
    bool only_count = node && node->kind == NODE_SCALAR;
    struct fields fields = fields_open(source, only_count ? NULL : node);
    study->typical.count =
        read_integer(source, only_count ? node : fields_require(&fields, "count"), 1, STUDY_MAX_TYPICAL_DAYS, 0);
    study->typical.seed = read_integer(source, fields_get(&fields, "seed"), 0, 1 << 30, 1);
    study->typical.extremes = read_flag(source, fields_get(&fields, "extremes"), true);
    fields_close(&fields);
    if (node && site_horizon_ms(reader->site) % DAY_MS)
        NODE_ERROR(source, node, "typical_days: the horizon must be a whole number of days, and is %s",
                   duration_text(site_horizon_ms(reader->site)).text);
}

static void read_spaces(struct site_reader *reader, const struct node *node, bool is_area)
{
    const struct source *source = reader->source;
    struct study *study = &reader->site->study;
    struct items entries = read_entries(source, node, STUDY_MAX_SPACES / 2);
    for (int i = 0; i < entries.count; i++)
        study->spaces[study->space_count++] =
            (struct space){read_name(source, &entries.at[i]),
                           is_area ? read_number(source, &entries.at[i], NOT_NEGATIVE, 0)
                                   : read_integer(source, &entries.at[i], 0, SITE_MAX_MACHINES, 0),
                           is_area};
}

void read_study(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct study *study = &reader->site->study;
    struct fields fields = fields_open(source, node);
    const struct node *periods = fields_get(&fields, "periods"), *typical = fields_get(&fields, "typical_days");
    study->given = node;
    study->line = node ? node->line : 0;
    study->lifetime_years = read_number(source, fields_require(&fields, "lifetime_years"), POSITIVE, 1);
    study->discount_rate = read_number(source, fields_require(&fields, "discount_rate"), FRACTION, 0);
    study->year_from_ms =
        read_time(source, fields_get(&fields, "year_from"), reader->site->calendar.zone, FOREVER_MS);
    if (fields.map && !periods && !typical)
        NODE_ERROR(source, fields.map, "design: give 'typical_days', 'periods' or both");
    read_typical_days(reader, typical);
    read_periods(reader, periods);
    read_spaces(reader, fields_get(&fields, "slots"), false);
    read_spaces(reader, fields_get(&fields, "areas"), true);
    fields_close(&fields);
}

static void take_space(struct site_reader *reader, const struct node *node, const char *name, bool is_area,
                       double amount, struct offer *offer)
{
    const struct study *study = &reader->site->study;
    struct nearest_word nearest = {.word = name};
    for (int i = 0; i < study->space_count; i++) {
        if (study->spaces[i].is_area != is_area)
            continue;
        if (!strcmp(study->spaces[i].name, name)) {
            offer->takes[i] = amount;
            return;
        }
        nearest_word_consider(&nearest, study->spaces[i].name);
    }
    NODE_ERROR(reader->source, node, "'%.60s' is not under design's '%s'%s%s", name, is_area ? "areas" : "slots",
               nearest.best ? "; the nearest is " : "", nearest.best ? nearest.best : "");
}

static void read_cost_curve(const struct source *source, const struct node *node, struct offer *offer)
{
    struct items items = read_list(source, node, MAX_COST_POINTS);
    for (int i = 0; i < items.count; i++) {
        struct fields fields = fields_open(source, &items.at[i]);
        struct cost_point *point = ARENA_APPEND(source->arena, offer->costs, offer->cost_count);
        point->size = read_number(source, fields_require(&fields, "size"),
                                  offer->kind == OFFER_UNIT ? POSITIVE : NOT_NEGATIVE, NAN);
        point->cost = read_number(source, fields_require(&fields, "cost"), NOT_NEGATIVE, 0);
        fields_close(&fields);
        if (i && point->size <= point[-1].size)
            NODE_ERROR(source, &items.at[i], "cost: 'size' must rise from one point to the next");
    }
    if (node->count < 2)
        NODE_ERROR(source, node, "cost: a curve has two or more points, such as {size: 1, cost: 50000}");
    else if (items.count && offer->kind != OFFER_UNIT &&
             (offer->up_to < offer->costs[0].size || offer->up_to > offer->costs[items.count - 1].size))
        NODE_ERROR(source, node, "cost: the curve's sizes must take in up_to, which is %g", offer->up_to);
}

static void read_cost(const struct source *source, const struct node *node, struct offer *offer)
{
    if (node && node->kind == NODE_LIST && offer->kind != OFFER_NETWORK) {
        read_cost_curve(source, node, offer);
        return;
    }
    double size = offer_is_whole(offer) ? 1 : offer->up_to;
    if (!offer_is_whole(offer))
        *ARENA_APPEND(source->arena, offer->costs, offer->cost_count) = (struct cost_point){0, 0};
    *ARENA_APPEND(source->arena, offer->costs, offer->cost_count) =
        (struct cost_point){size, size * read_number(source, node, NOT_NEGATIVE, 0)};
}

static void read_copies(const struct source *source, struct fields *fields, struct offer *offer)
{
    const struct node *up_to = fields_require(fields, "up_to"), *at_least = fields_get(fields, "at_least");
    if (offer_is_whole(offer)) {
        offer->up_to = read_integer(source, up_to, 0, offer->kind == OFFER_UNIT ? UNIT_MAX_COUNT : 1, 1);
        offer->at_least = read_integer(source, at_least, 0, (int)offer->up_to, 0);
    } else {
        offer->up_to = read_number(source, up_to, POSITIVE, 1);
        offer->at_least = read_number(source, at_least, (struct range){0, offer->up_to, false}, 0);
    }
}

static bool may_offer(struct site_reader *reader, const struct node *node, const char *name)
{
    const struct study *study = &reader->site->study;
    int errors_before = reader->source->errors->count;
    if (!study->given)
        NODE_ERROR(reader->source, node,
                   "build: only a sizing study, with a 'design' section, may offer plant to build");
    if (study->offer_count == STUDY_MAX_OFFERS)
        NODE_ERROR(reader->source, node, "build: more offers than the limit of %d", STUDY_MAX_OFFERS);
    for (int i = 0; i < study->offer_count; i++)
        if (!strcmp(study->offers[i].name, name))
            NODE_ERROR(reader->source, node, "build: line %d offers a '%.60s' too; give each its own name",
                       study->offers[i].line, name);
    return reader->source->errors->count == errors_before;
}

int read_offer(struct site_reader *reader, struct fields *asset, enum offer_kind kind, int index)
{
    const struct source *source = reader->source;
    struct study *study = &reader->site->study;
    const struct node *node = fields_get(asset, "build");
    if (!node || !may_offer(reader, node, asset->map->key))
        return NO_OFFER;
    struct fields fields = fields_open(source, node);
    struct offer *offer = ARENA_APPEND(source->arena, study->offers, study->offer_count);
    *offer = (struct offer){.kind = kind, .asset = index, .line = node->line};
    offer->name = arena_printf(source->arena, "%s", asset->map->key);
    read_copies(source, &fields, offer);
    read_cost(source, fields_require(&fields, "cost"), offer);
    offer->choice = read_text(source, fields_get(&fields, "choice"), NULL);
    offer->lifetime_years =
        read_number(source, fields_get(&fields, "lifetime_years"), POSITIVE, study->lifetime_years);
    offer->upkeep = read_number(source, fields_get(&fields, "upkeep"), NOT_NEGATIVE, 0);
    offer->subsidy = read_number(source, fields_get(&fields, "subsidy"), NOT_NEGATIVE, 0);
    struct items areas = read_entries(source, fields_get(&fields, "area"), STUDY_MAX_SPACES);
    for (const struct node *area = areas.at; area && area < areas.at + areas.count; area++)
        take_space(reader, area, area->key, true, read_number(source, area, NOT_NEGATIVE, 0), offer);
    if (kind == OFFER_UNIT) {
        const struct node *slot = fields_get(&fields, "slot");
        if (read_text(source, slot, NULL))
            take_space(reader, slot, slot->text, false, 1, offer);
        fields_get(&fields, "fixed");
    }
    fields_close(&fields);
    return study->offer_count - 1;
}

int read_unit_offer(struct site_reader *reader, struct fields *fields, struct unit *unit)
{
    int offer = read_offer(reader, fields, OFFER_UNIT, (int)(unit - reader->site->units));
    if (offer == NO_OFFER)
        return offer;
    if (unit->count != 1)
        NODE_ERROR(reader->source, fields_get(fields, "count"),
                   "count: 'build' says how many there may be; list machines that exist as a unit of their own");
    if (fields_get(fields, "io"))
        NODE_ERROR(reader->source, fields_get(fields, "io"), "io: machines on offer cannot be wired yet");
    unit->count = (int)reader->site->study.offers[offer].up_to;
    return offer;
}

static void read_fixed_flow(struct site_reader *reader, const struct node *entry, const struct curve *curve,
                            struct offer *offer)
{
    int carrier = read_carrier_named(reader, entry, entry->key), flow = curve->flow_count - 1;
    while (flow > 0 && curve->carriers[flow] != carrier)
        flow--;
    double least_kw = INFINITY, sign = 1;
    for (int at = flow; at < curve->table_count * curve->point_count * curve->flow_count; at += curve->flow_count) {
        least_kw = fmin(least_kw, fabs(curve->kw[at]));
        sign = curve->kw[at] < 0 ? -1 : sign;
    }
    if (flow == 0)
        NODE_ERROR(reader->source, entry, "fixed: name a flow of the unit other than its main output");
    else
        offer->fixed_kw[flow] = sign * read_number(reader->source, entry, (struct range){0, least_kw, false}, 0);
}

static bool scales_simply(const struct unit *unit)
{
    const struct curve *curve = &unit->parts[0].modes[0].curve;
    bool simple = unit->part_count == 1 && unit->parts[0].mode_count == 1 && curve->shape == CURVE_LINE &&
                  !curve->from_polynomial &&
                  isinf(fmin(unit->ramp_up_kw_per_h, fmin(unit->ramp_down_kw_per_h, unit->ramp_stop_kw_per_h)));
    for (int kind = 0; kind < unit->start_count; kind++)
        simple &= isinf(unit->starts[kind].ramp_kw_per_h) != 0;
    return simple;
}

void check_unit_offer(struct site_reader *reader, struct fields *fields, const struct unit *unit)
{
    const struct curve *curve = &unit->parts[0].modes[0].curve;
    if (unit->offer == NO_OFFER || !curve->table_count)
        return;
    struct offer *offer = &reader->site->study.offers[unit->offer];
    const struct node *build = fields_get(fields, "build"), *fixed = node_find(build, "fixed");
    if (fixed && !offer_is_sized_unit(offer))
        NODE_ERROR(reader->source, fixed, "fixed: only a unit whose 'cost' is a curve has a size to choose");
    if (offer_is_sized_unit(offer) && !scales_simply(unit))
        NODE_ERROR(reader->source, build,
                   "build: a unit of free size has lists of operating points, with no ramp, modes, parts, "
                   "polynomial or second setpoint; offer such a machine as separate models");
    struct items entries = read_entries(reader->source, fixed, CURVE_MAX_FLOWS);
    for (int i = 0; i < entries.count; i++)
        read_fixed_flow(reader, &entries.at[i], curve, offer);
}
