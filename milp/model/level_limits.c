#include "milp/model/level_limits.h"

#include "milp/model/storages.h"

/* A point this near to the chord between its neighbours is no corner. */
#define STRAIGHT_TOLERANCE_KW 1e-7

/* A narrower segment would only trouble the solver. */
#define MIN_SEGMENT_SOC 1e-7

/* The limit of one storage in one direction, while it is written. */
struct limit_writer {
    struct formulation *f;
    int storage;
    enum storage_direction direction;
    struct level_limit *limit;
};

static const struct soc_limit *stated_limit(const struct storage *storage, enum storage_direction direction)
{
    return direction == CHARGING ? &storage->charge_limit : &storage->discharge_limit;
}

static double limit_at_kw(const struct storage *storage, enum storage_direction direction, double level_kwh)
{
    double soc = level_kwh / storage->capacity_kwh;

    if (direction == CHARGING)
        return storage_max_charge_kw(storage, soc);
    return storage_max_discharge_kw(storage, soc);
}

bool has_level_limit(const struct formulation *f, int storage, enum storage_direction direction)
{
    return f->storages[storage].limits[direction].point_count > 0;
}

static double segment_kwh(const struct level_limit *limit, int segment)
{
    return limit->points[segment + 1].level_kwh - limit->points[segment].level_kwh;
}

/* limit = the power at the lowest level + sum of slope x the level within each segment */
void add_level_limit(struct formulation *f, int storage, enum storage_direction direction, int t, double factor)
{
    if (!step_exists(f, t)) {
        double initial_kwh = f->problem->storages[storage].initial_kwh;
        model_add_constant(&f->model, factor * limit_at_kw(&f->site->storages[storage], direction, initial_kwh));
        return;
    }

    const struct level_limit *limit = &f->storages[storage].limits[direction];
    model_add_constant(&f->model, factor * limit->points[0].power_kw);
    for (int segment = 0; segment + 1 < limit->point_count; segment++) {
        double rise_kw = limit->points[segment + 1].power_kw - limit->points[segment].power_kw;
        int column = limit->first_segment[wrap_step(f, t)] + segment;
        model_add(&f->model, column, factor * rise_kw / segment_kwh(limit, segment));
    }
}

static void append_point(const struct limit_writer *writer, double level_kwh)
{
    struct level_limit *limit = writer->limit;
    double power_kw = limit_at_kw(&writer->f->site->storages[writer->storage], writer->direction, level_kwh);

    *ARENA_APPEND(&writer->f->arena, limit->points, limit->point_count) = (struct limit_point){level_kwh, power_kw};
}

static void append_inner_point(const struct limit_writer *writer, double soc)
{
    double capacity_kwh = writer->f->site->storages[writer->storage].capacity_kwh;
    double previous_soc = writer->limit->points[writer->limit->point_count - 1].level_kwh / capacity_kwh;
    double highest_soc = writer->f->problem->storages[writer->storage].ceiling_kwh / capacity_kwh;

    if (soc > previous_soc + MIN_SEGMENT_SOC && soc < highest_soc - MIN_SEGMENT_SOC)
        append_point(writer, soc * capacity_kwh);
}

/* The points are the ends of the possible levels, the stated points, and where the limit crosses the rating. */
static void find_points(const struct limit_writer *writer)
{
    const struct problem *problem = writer->f->problem;
    const struct storage_data *data = &problem->storages[writer->storage];
    const struct soc_limit *stated = stated_limit(&problem->site->storages[writer->storage], writer->direction);
    double rating_kw = storage_rating_kw(data, writer->direction);
    double lowest_kwh = data->floor_kwh[problem->step_count - 1];

    append_point(writer, lowest_kwh);
    for (int i = 0; i < stated->count; i++) {
        append_inner_point(writer, stated->socs[i]);
        if (i + 1 == stated->count)
            break;

        double excess_kw = stated->powers_kw[i] - rating_kw;
        double next_excess_kw = stated->powers_kw[i + 1] - rating_kw;
        if (excess_kw * next_excess_kw < 0) {
            double share = excess_kw / (excess_kw - next_excess_kw);
            append_inner_point(writer, stated->socs[i] + share * (stated->socs[i + 1] - stated->socs[i]));
        }
    }
    if (data->ceiling_kwh > lowest_kwh)
        append_point(writer, data->ceiling_kwh);
}

/* level = the lowest level + sum of the level within each segment */
static void write_segments(const struct limit_writer *writer, int t)
{
    struct model *model = &writer->f->model;
    struct level_limit *limit = writer->limit;

    limit->first_segment[t] = model->column_count;
    for (int segment = 0; segment + 1 < limit->point_count; segment++)
        model_add(model, model_column(model, "filled", COLUMN_CONTINUOUS, 0, segment_kwh(limit, segment), 0), -1);

    add_storage_level(writer->f, writer->storage, t, 1);
    model_row(model, "filled", limit->points[0].level_kwh, limit->points[0].level_kwh);
}

/* Where a lossy storage may charge and discharge at once, each of the two must keep its limit. */
static void add_limited_power(const struct limit_writer *writer, int t)
{
    const struct storage_columns *columns = &writer->f->storages[writer->storage];

    if (writer->direction == DISCHARGING)
        model_add(&writer->f->model, columns->discharge[t], 1);
    else if (columns->charge[t] != NO_COLUMN)
        model_add(&writer->f->model, columns->charge[t], 1);
    else
        model_add(&writer->f->model, columns->discharge[t], -1);
}

/* power <= the limit at the end of step `at` */
static void write_power_limit(const struct limit_writer *writer, int t, int at)
{
    add_limited_power(writer, t);
    add_level_limit(writer->f, writer->storage, writer->direction, at, -1);
    model_row(&writer->f->model, "level_limit", -INFINITY, 0);
}

/* A passive tank's limit must be exact at every corner, because running at the limit throttles the machines. */
static bool needs_binary(const struct limit_writer *writer, int point)
{
    const struct limit_point *points = writer->limit->points;
    const struct limit_point *before = &points[point - 1];
    const struct limit_point *after = &points[point + 1];
    double share = (points[point].level_kwh - before->level_kwh) / (after->level_kwh - before->level_kwh);
    double below_chord_kw = (1 - share) * before->power_kw + share * after->power_kw - points[point].power_kw;

    if (writer->f->site->storages[writer->storage].passive)
        return fabs(below_chord_kw) > STRAIGHT_TOLERANCE_KW;
    return below_chord_kw > STRAIGHT_TOLERANCE_KW;
}

/* The segments below the point are full if `above` is 1, and those beyond it are empty if it is 0. */
static int write_corner(const struct limit_writer *writer, int point, int t)
{
    struct model *model = &writer->f->model;
    const struct level_limit *limit = writer->limit;
    int above = model_column(model, "above", COLUMN_DETAIL, 0, 1, 0);

    for (int segment = 0; segment + 1 < limit->point_count; segment++) {
        model_add(model, limit->first_segment[t] + segment, 1);
        model_add(model, above, -segment_kwh(limit, segment));
        if (segment < point)
            model_row(model, "fill_order", 0, INFINITY);
        else
            model_row(model, "fill_order", -INFINITY, 0);
    }
    return above;
}

/* Whether the limit is higher somewhere on each side. A step can then pass this point with both its ends higher. */
static bool is_in_dip(const struct level_limit *limit, int point)
{
    bool higher_before = false;
    bool higher_after = false;

    for (int i = 0; i < limit->point_count; i++) {
        if (limit->points[i].power_kw <= limit->points[point].power_kw)
            continue;

        if (i < point)
            higher_before = true;
        else
            higher_after = true;
    }
    return higher_before && higher_after;
}

/* power <= the point's limit + (rating - that limit) x (1 - passed), where passed = +-(above - above before) */
static void write_dip(const struct limit_writer *writer, int point, const int *above, int t)
{
    struct formulation *f = writer->f;
    const struct storage_data *data = &f->problem->storages[writer->storage];
    double rating_kw = storage_rating_kw(data, writer->direction);
    double depth_kw = rating_kw - writer->limit->points[point].power_kw;
    double factor = writer->direction == CHARGING ? depth_kw : -depth_kw;

    add_limited_power(writer, t);
    model_add(&f->model, above[t], factor);
    if (step_exists(f, t - 1))
        model_add(&f->model, above[wrap_step(f, t - 1)], -factor);
    else if (data->initial_kwh >= writer->limit->points[point].level_kwh)
        model_add_constant(&f->model, -factor);
    model_row(&f->model, "level_limit", -INFINITY, rating_kw);
}

static void write_corner_steps(const struct limit_writer *writer, int point)
{
    struct formulation *f = writer->f;
    int *above = new_step_columns(f);
    f->model.dive_by_step = true;

    for (int t = 0; t < f->problem->step_count; t++) {
        begin_step(f, t);
        above[t] = write_corner(writer, point, t);
    }
    if (!is_in_dip(writer->limit, point))
        return;

    for (int t = 0; t < f->problem->step_count; t++)
        write_dip(writer, point, above, t);
}

static void write_limit(struct formulation *f, int storage, enum storage_direction direction)
{
    bool is_stated = stated_limit(&f->site->storages[storage], direction)->count > 0;
    if (!is_stated || storage_rating_kw(&f->problem->storages[storage], direction) == 0)
        return;

    const struct limit_writer writer = {f, storage, direction, &f->storages[storage].limits[direction]};
    find_points(&writer);

    writer.limit->first_segment = new_step_columns(f);
    for (int t = 0; t < f->problem->step_count; t++) {
        begin_step(f, t);
        write_segments(&writer, t);
    }

    for (int t = 0; t < f->problem->step_count; t++) {
        write_power_limit(&writer, t, t - 1);
        write_power_limit(&writer, t, t);
    }

    for (int point = 1; point + 1 < writer.limit->point_count; point++)
        if (needs_binary(&writer, point))
            write_corner_steps(&writer, point);
}

void write_level_limits(struct formulation *f)
{
    for (int i = 0; i < f->site->storage_count; i++) {
        write_limit(f, i, CHARGING);
        write_limit(f, i, DISCHARGING);
    }
}
