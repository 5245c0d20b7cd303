#include "tools/fit/screening.h"

#include <stdlib.h>

#include "common/number.h"
#include "tools/fit/quantile.h"

/* Below this share of its rating, and half of its minimum load, a machine is off and the meter shows its offset. */
#define STOPPED_SHARE 0.03

/* A meter's error may put an output this share outside the datasheet's range. */
#define RANGE_TOLERANCE 0.05

/* A machine needs at least this long after a start to reach its working temperature. */
#define WARM_UP_MS (30 * MINUTE_MS)

/* A jump of the output is above this share of the rating, and this many times the upper quartile of its changes. */
#define MIN_JUMP_SHARE 0.2
#define JUMP_QUARTILES 5

/* A wild flow differs from its neighbours' by more than this share, and by this many times the upper quartile of
 * such differences. Weather widens those, so a cold day is not wild. */
#define MIN_WILD_SHARE 0.2
#define WILD_QUARTILES 6

/* A row's neighbours are those with the nearest outputs, in a block of consecutive steady rows. */
enum { BLOCK_ROWS = 200, NEIGHBOURS_A_SIDE = 7, MAX_NEIGHBOURS = 2 * NEIGHBOURS_A_SIDE + 1 };

/* The rows of one machine. */
struct machine_rows {
    const struct machine_log *log;
    struct log_row *rows;
    int count;
};

static double output_kw(const struct log_row *row)
{
    return row->kw[CURVE_MAIN_FLOW];
}

static bool is_complete(const struct machine_log *log, const struct log_row *row)
{
    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log->is_measured[flow] && !isfinite(row->kw[flow]))
            return false;

    return !log->needs_temperature || isfinite(row->temperatures[0]);
}

static enum row_status status_by_output(const struct machine_log *log, const struct log_row *row)
{
    struct curve_points points = curve_at(log_datasheet(log), log_condition(log, row));
    double min_kw = curve_min_kw(&points, CURVE_MAIN_FLOW);
    double rating_kw = curve_max_kw(&points, CURVE_MAIN_FLOW);

    if (output_kw(row) <= clamp(min_kw / 2, RUNNING_SHARE * rating_kw, STOPPED_SHARE * rating_kw))
        return ROW_STOPPED;
    if (!is_complete(log, row))
        return ROW_INCOMPLETE;
    if (output_kw(row) < (1 - RANGE_TOLERANCE) * min_kw)
        return ROW_BELOW_RANGE;
    if (output_kw(row) > (1 + RANGE_TOLERANCE) * rating_kw)
        return ROW_ABOVE_RANGE;
    return ROW_USABLE;
}

static void mark_transient(struct log_row *row)
{
    if (row->status != ROW_STOPPED && row->status != ROW_INCOMPLETE)
        row->status = ROW_TRANSIENT;
}

static void mark_starts_and_stops(const struct machine_rows *machine)
{
    const struct unit *unit = machine->log->unit;
    int64_t warm_up_ms = max_i64(WARM_UP_MS, unit->starts[unit->start_count - 1].ramp_for_ms);
    int64_t warm_ms = -FOREVER_MS;

    for (int i = 0; i < machine->count; i++) {
        struct log_row *row = &machine->rows[i];
        if (row->span.from_ms < warm_ms)
            mark_transient(row);
        if (row->status != ROW_STOPPED)
            continue;

        warm_ms = row->span.to_ms + warm_up_ms;
        if (i > 0)
            mark_transient(&machine->rows[i - 1]);
    }
}

/* The input lags behind a sudden change of the output, or leads it. */
static void mark_jumps(const struct machine_rows *machine)
{
    const struct machine_log *log = machine->log;
    double *changes_kw = ARENA_ARRAY(log->arena, double, machine->count);
    int count = 0;

    for (int i = 1; i < machine->count; i++) {
        if (machine->rows[i].status == ROW_USABLE && machine->rows[i - 1].status == ROW_USABLE) {
            changes_kw[count] = fabs(output_kw(&machine->rows[i]) - output_kw(&machine->rows[i - 1]));
            count++;
        }
    }
    if (count == 0)
        return;

    double jump_kw = fmax(MIN_JUMP_SHARE * part_rating_kw(&log->unit->parts[0], false),
                          JUMP_QUARTILES * quantile_of(changes_kw, count, 0.75));
    for (int i = 1; i < machine->count; i++) {
        struct log_row *row = &machine->rows[i];
        if (row->status == ROW_USABLE && fabs(output_kw(row) - output_kw(row - 1)) > jump_kw)
            row->status = ROW_TRANSIENT;
    }
}

static int compare_outputs(const void *left, const void *right)
{
    double left_kw = output_kw(*(struct log_row *const *)left);
    double right_kw = output_kw(*(struct log_row *const *)right);

    return number_compare(&left_kw, &right_kw);
}

/* How far a row's flow is from its neighbours', as a share. Near the ends of the range the neighbours lie to one
 * side, so anything between their flow and their flow for each kW of output is normal. */
static double deviation_in_block(struct log_row *const *block, int count, int index, int flow)
{
    double flows_kw[MAX_NEIGHBOURS] = {0};
    double scaled_kw[MAX_NEIGHBOURS] = {0};
    int neighbour_count = (int)min_i64(count, MAX_NEIGHBOURS);
    int first = (int)clamp(index - NEIGHBOURS_A_SIDE, 0, count - neighbour_count);

    for (int i = 0; i < neighbour_count; i++) {
        flows_kw[i] = block[first + i]->kw[flow];
        scaled_kw[i] = flows_kw[i] * output_kw(block[index]) / output_kw(block[first + i]);
    }

    double level_kw = quantile_of(flows_kw, neighbour_count, 0.5);
    double in_proportion_kw = quantile_of(scaled_kw, neighbour_count, 0.5);
    double flow_kw = block[index]->kw[flow];
    double normal_kw = clamp(flow_kw, fmin(level_kw, in_proportion_kw), fmax(level_kw, in_proportion_kw));
    return normal_kw > 0 ? fabs(flow_kw / normal_kw - 1) : 0;
}

/* Lowers the deviation of each of these rows to what it is among them. `deviations` goes by the machine's rows. */
static void lower_deviations(const struct machine_rows *machine, struct log_row *const *rows, int count, int flow,
                             double *deviations)
{
    struct log_row *block[BLOCK_ROWS + 1];
    for (int i = 0; i < count; i++)
        block[i] = rows[i];
    qsort((void *)block, (size_t)count, sizeof(struct log_row *), compare_outputs);

    for (int i = 0; i < count; i++) {
        double *deviation = &deviations[block[i] - machine->rows];
        *deviation = fmin(*deviation, deviation_in_block(block, count, i, flow));
    }
}

/* A meter that shows nothing, where the machine must have a flow, is dead. That may last for longer than a block.
 */
static bool has_dead_meter(const struct machine_log *log, const struct log_row *row, int flow)
{
    return row->kw[flow] <= 0 && curve_flow_kw(log_datasheet(log), log_condition(log, row), 0, flow) > 0;
}

static void mark_wild_flows(const struct machine_rows *machine, int flow)
{
    struct arena *arena = machine->log->arena;
    struct log_row **steady = ARENA_ARRAY(arena, struct log_row *, machine->count);
    int count = 0;

    for (int i = 0; i < machine->count; i++) {
        struct log_row *row = &machine->rows[i];
        if (row->status == ROW_USABLE && has_dead_meter(machine->log, row, flow))
            row->status = ROW_WILD;
        if (row->status == ROW_USABLE) {
            steady[count] = row;
            count++;
        }
    }
    if (count == 0)
        return;

    double *deviations = ARENA_ARRAY(arena, double, machine->count);
    for (int i = 0; i < machine->count; i++)
        deviations[i] = INFINITY;

    /* The blocks overlap by half, so each row is in two. Beside a lasting change, it is like the majority in one.
     */
    int64_t half_count = (2 * count + BLOCK_ROWS - 1) / BLOCK_ROWS;
    for (int64_t half = -1; half < half_count; half++) {
        int64_t first = max_i64(half, 0) * count / half_count;
        int64_t end = min_i64(half + 2, half_count) * count / half_count;
        lower_deviations(machine, &steady[first], (int)(end - first), flow, deviations);
    }

    double *sorted = ARENA_ARRAY(arena, double, count);
    for (int i = 0; i < count; i++)
        sorted[i] = deviations[steady[i] - machine->rows];

    double limit = fmax(MIN_WILD_SHARE, WILD_QUARTILES * quantile_of(sorted, count, 0.75));
    for (int i = 0; i < count; i++)
        if (deviations[steady[i] - machine->rows] > limit)
            steady[i]->status = ROW_WILD;
}

static void screen_machine(const struct machine_rows *machine)
{
    for (int i = 0; i < machine->count; i++) {
        struct log_row *row = &machine->rows[i];
        if (row->status == ROW_USABLE)
            row->status = status_by_output(machine->log, row);
    }

    mark_starts_and_stops(machine);
    mark_jumps(machine);
    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log_fits(machine->log, flow))
            mark_wild_flows(machine, flow);
}

static int compare_times(const void *left, const void *right)
{
    const struct log_row *a = left;
    const struct log_row *b = right;
    if (a->span.from_ms == b->span.from_ms)
        return a->machine - b->machine;

    return a->span.from_ms < b->span.from_ms ? -1 : 1;
}

static void hold_out_latest(struct machine_log *log, double share)
{
    int usable_count = 0;
    for (int i = 0; i < log->row_count; i++)
        if (log->rows[i].status == ROW_USABLE)
            usable_count++;

    long left_to_hold = lround(share * usable_count);
    for (int i = log->row_count - 1; i >= 0 && left_to_hold > 0; i--) {
        log->rows[i].is_held_out = true;
        if (log->rows[i].status == ROW_USABLE)
            left_to_hold--;
    }
}

void screen_log(struct machine_log *log, double held_out_share)
{
    int first = 0;
    while (first < log->row_count) {
        struct machine_rows machine = {log, &log->rows[first], 1};
        while (first + machine.count < log->row_count &&
               machine.rows[machine.count].machine == machine.rows[0].machine)
            machine.count++;

        screen_machine(&machine);
        first += machine.count;
    }

    qsort(log->rows, (size_t)log->row_count, sizeof *log->rows, compare_times);
    hold_out_latest(log, held_out_share);
}
