#include "milp/design/year/typical_days.h"

#include <math.h>

#include "milp/design/year/kmeans.h"

/* A block of the year that has no gap in its data. */
struct day {
    int block;
    double *values;      /* by input series, then step */
    int representative;  /* the day that represents it, which may be itself */
    const char *peak_of; /* the carrier whose highest demand falls on it, or NULL */
};

struct selection {
    struct arena arena;
    struct period_set *period_set;
    struct day *days;
    int day_count, step_count;
};

/* The values of one input series on one day, by step. */
static double *day_values(const struct selection *selection, const struct day *day, int input)
{
    return day->values + input * selection->step_count;
}

/* Fills the day's values. False if there is a gap. */
static bool read_day(const struct selection *selection, const struct day *day)
{
    const struct period_set *period_set = selection->period_set;

    for (int input = 0; input < period_set->input_count; input++) {
        double *values = day_values(selection, day, input);
        int64_t from_ms = period_set->blocks[day->block].span.from_ms;

        for (int t = 0; t < selection->step_count; t++) {
            int64_t to_ms = from_ms + period_set->site->step_ms[t];

            values[t] = profile_mean(period_set->inputs[input].profile, from_ms, to_ms);
            if (isnan(values[t]))
                return false;
            from_ms = to_ms;
        }
    }
    return true;
}

static void collect_complete_days(struct selection *selection)
{
    int value_count = selection->period_set->input_count * selection->step_count;

    for (int block = 0; block < selection->period_set->block_count; block++) {
        struct day day = {.block = block,
                          .values = ARENA_ARRAY(&selection->arena, double, value_count),
                          .representative = selection->day_count};

        bool is_complete = read_day(selection, &day);
        if (is_complete)
            *ARENA_APPEND(&selection->arena, selection->days, selection->day_count) = day;
    }
}

static double demand_kw(const struct selection *selection, const struct day *day, int carrier, int step)
{
    const struct period_set *period_set = selection->period_set;
    double total_kw = 0;

    for (int input = 0; input < period_set->input_count; input++)
        if (period_set->inputs[input].load_carrier == carrier)
            total_kw += day_values(selection, day, input)[step];
    return total_kw;
}

static void mark_peak_day(struct selection *selection, int carrier)
{
    struct day *peak_day = NULL;
    double peak_kw = 0;

    for (int i = 0; i < selection->day_count; i++) {
        for (int t = 0; t < selection->step_count; t++) {
            double power_kw = demand_kw(selection, &selection->days[i], carrier, t);

            if (power_kw > peak_kw) {
                peak_kw = power_kw;
                peak_day = &selection->days[i];
            }
        }
    }

    if (peak_day && !peak_day->peak_of)
        peak_day->peak_of = selection->period_set->site->carriers[carrier].name;
}

/* Scales a series to the range from 0 to 1, so that all series count equally, whatever their units. */
static void normalise_input(struct selection *selection, int input)
{
    double min = INFINITY;
    double max = -INFINITY;

    for (int i = 0; i < selection->day_count; i++) {
        const double *values = day_values(selection, &selection->days[i], input);

        for (int t = 0; t < selection->step_count; t++) {
            min = fmin(min, values[t]);
            max = fmax(max, values[t]);
        }
    }

    for (int i = 0; i < selection->day_count; i++) {
        double *values = day_values(selection, &selection->days[i], input);

        for (int t = 0; t < selection->step_count; t++) {
            if (max > min)
                values[t] = (values[t] - min) / (max - min);
            else
                values[t] = 0;
        }
    }
}

/* Gives each day that is not a peak day the medoid of its cluster as its representative. */
static void cluster_days(struct selection *selection)
{
    const struct study *study = &selection->period_set->site->study;
    const double **points = ARENA_ARRAY(&selection->arena, const double *, selection->day_count);
    int *day_of_point = ARENA_ARRAY(&selection->arena, int, selection->day_count);
    int count = 0;

    for (int i = 0; i < selection->day_count; i++) {
        if (selection->days[i].peak_of)
            continue;

        points[count] = selection->days[i].values;
        day_of_point[count] = i;
        count++;
    }
    if (count == 0)
        return;

    struct kmeans_data data = {
        .points = points, .count = count, .dimensions = selection->period_set->input_count * selection->step_count};
    int *medoids = ARENA_ARRAY(&selection->arena, int, study->typical.count);
    int *cluster_of = ARENA_ARRAY(&selection->arena, int, count);
    kmeans(&data, study->typical.count, (uint64_t)study->typical.seed, medoids, cluster_of);

    for (int i = 0; i < count; i++) {
        int medoid = medoids[cluster_of[i]];
        selection->days[day_of_point[i]].representative = day_of_point[medoid];
    }
}

/* Adds a period for each day that represents itself. Returns the period that represents each day. */
static int *add_periods(struct selection *selection)
{
    struct period_set *period_set = selection->period_set;
    int *period_of_day = ARENA_ARRAY(&selection->arena, int, selection->day_count);

    for (int i = 0; i < selection->day_count; i++) {
        const struct day *day = &selection->days[i];
        if (day->representative != i)
            continue;

        struct representative_period period = {.start_ms = period_set->blocks[day->block].span.from_ms,
                                               .peak_of = day->peak_of};
        period_of_day[i] = period_set->period_count;
        *ARENA_APPEND(&period_set->arena, period_set->periods, period_set->period_count) = period;
    }

    /* The complete days share the year equally. */
    double day_weight = (double)YEAR_MS / (double)site_horizon_ms(period_set->site) / selection->day_count;
    for (int i = 0; i < selection->day_count; i++) {
        period_of_day[i] = period_of_day[selection->days[i].representative];
        period_set->periods[period_of_day[i]].weight += day_weight;
    }
    return period_of_day;
}

/* A block with a gap gets the period of the next complete day, or of the last one at the end of the year. */
static void assign_blocks(const struct selection *selection, const int *period_of_day)
{
    struct period_set *period_set = selection->period_set;
    int day = 0;

    for (int block = 0; block < period_set->block_count; block++) {
        if (selection->days[day].block < block && day + 1 < selection->day_count)
            day++;
        period_set->blocks[block].period = period_of_day[day];
    }
}

bool typical_days_add(struct period_set *period_set, struct diagnostics *errors)
{
    const struct site *site = period_set->site;
    struct selection selection = {.period_set = period_set, .step_count = site->step_count};

    collect_complete_days(&selection);
    if (!selection.days || selection.day_count < site->study.typical.count) {
        diagnostics_add(errors, site->path, site->study.line,
                        "typical_days: %d are asked for, and the year's data has %d without gaps",
                        site->study.typical.count, selection.day_count);
        arena_release(&selection.arena);
        return false;
    }

    if (site->study.typical.extremes) {
        for (int carrier = 0; carrier < site->carrier_count; carrier++)
            mark_peak_day(&selection, carrier);
    }

    for (int input = 0; input < period_set->input_count; input++)
        normalise_input(&selection, input);
    cluster_days(&selection);

    const int *period_of_day = add_periods(&selection);
    assign_blocks(&selection, period_of_day);
    arena_release(&selection.arena);
    return true;
}
