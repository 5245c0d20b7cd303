#include "tools/fit/sources/history.h"

#include <string.h>

#include "common/number.h"
#include "tools/stored/stored.h"

/* Within a steady quarter hour, the output moves by no more than this share of the rating. */
#define MAX_STEADY_SWING 0.25

struct extent_search {
    const char *prefix;
    struct span span;
};

static void extend_span(void *context, const struct history_value *value)
{
    struct extent_search *search = context;
    if (strncmp(value->track, search->prefix, strlen(search->prefix)) != 0)
        return;

    search->span.from_ms = min_i64(search->span.from_ms, value->time_ms);
    search->span.to_ms = max_i64(search->span.to_ms, value->time_ms + QUARTER_HOUR_MS);
}

/* The part of the span in which tracks with this prefix are stored. It is empty if there are none. */
static struct span stored_extent(struct database *database, const char *prefix, struct span span)
{
    struct extent_search search = {prefix, {FOREVER_MS, -FOREVER_MS}};
    if (database)
        database_read_history(database, span.from_ms, span.to_ms, extend_span, &search);

    search.span.from_ms = max_i64(search.span.from_ms, search.span.to_ms - STORED_MAX_SPAN_MS);
    return search.span;
}

static const struct stored_track *flow_track(const struct machine_log *log, const struct stored *stored,
                                             int machine, int flow)
{
    if (flow == CURVE_MAIN_FLOW)
        return stored_track(stored, machine_part_track(log->site, machine, 0, "output"));

    return stored_track(stored, machine_flow_track(log->site, machine, log_datasheet(log)->carriers[flow]));
}

static bool was_ever_measured(const struct stored *stored, const struct stored_track *track)
{
    for (int i = 0; i < stored->count; i++)
        if (track->measured[i])
            return true;
    return false;
}

/* Marks the flows that were measured on this machine, and returns whether there is one to fit. A carrier that is
 * both produced and consumed has only one track, which is of its first flow. */
static bool mark_measured_flows(struct machine_log *log, const struct stored *stored, int machine)
{
    const struct curve *curve = log_datasheet(log);
    bool has_meter = false;
    if (!was_ever_measured(stored, flow_track(log, stored, machine, CURVE_MAIN_FLOW)))
        return false;

    for (int flow = CURVE_MAIN_FLOW + 1; flow < curve->flow_count; flow++) {
        bool has_own_track = log_flow_of(log, curve->carriers[flow]) == flow;
        if (has_own_track && was_ever_measured(stored, flow_track(log, stored, machine, flow))) {
            log->is_measured[flow] = true;
            has_meter = true;
        }
    }
    return has_meter;
}

/* Screening finds most of this from the flows alone. The record also knows what happened within a quarter hour. */
static void mark_unsteady_rows(const struct machine_log *log, const struct stored *stored, int machine,
                               struct log_row *rows)
{
    const char *name = log->site->machines[machine].name;
    const double *running = stored_track(stored, track_of("machines", name, "running"))->values;
    const double *swings_kw = stored_track(stored, track_of("machines", name, "swing"))->values;
    const double *modes = stored_track(stored, machine_part_track(log->site, machine, 0, "mode"))->values;
    const double *shadow = stored_track(stored, track_of("controller", "shadow", NULL))->values;
    const double *manual = stored_track(stored, track_of("controller", "manual", NULL))->values;

    const struct part *part = &log->unit->parts[0];
    double max_swing_kw = MAX_STEADY_SWING * part_rating_kw(part, false);
    double mode = (double)(log->mode - part->modes);

    for (int i = 0; i < stored->count; i++) {
        bool is_other_mode = part->mode_count > 1 && modes[i] != mode;
        if (isnan(rows[i].kw[CURVE_MAIN_FLOW]))
            continue;

        /* No point reads a machine's mode, so it is known only while rhems sets it. */
        bool is_mode_unknown = part->mode_count > 1 && (shadow[i] > 0 || manual[i] > 0);

        if (is_mode_unknown && running[i] != 0)
            rows[i].status = ROW_INCOMPLETE;
        else if (running[i] == 0 || is_other_mode)
            rows[i].status = ROW_STOPPED;
        else if (running[i] < STEADY_RUNNING_SHARE || swings_kw[i] > max_swing_kw)
            rows[i].status = ROW_TRANSIENT;
    }
}

static void add_rows(struct machine_log *log, const struct stored *stored, int machine)
{
    struct log_row *rows = &log->rows[log->row_count];
    log->row_count += stored->count;

    for (int i = 0; i < stored->count; i++)
        rows[i] = (struct log_row){.span = {stored->stamps_ms[i], stored->stamps_ms[i + 1]}, .machine = machine};

    for (int flow = 0; flow < log_datasheet(log)->flow_count; flow++) {
        const struct stored_track *track = flow_track(log, stored, machine, flow);
        double sign = log_consumes(log, flow) ? -1 : 1;

        for (int i = 0; i < stored->count; i++)
            rows[i].kw[flow] = track->measured[i] ? sign * track->values[i] : NAN;
    }

    mark_unsteady_rows(log, stored, machine, rows);
}

static bool has_meter(const struct machine_log *log, int machine)
{
    const struct curve *curve = log_datasheet(log);

    for (int flow = CURVE_MAIN_FLOW + 1; flow < curve->flow_count; flow++)
        if (machine_flow_meter(log->site, machine, curve->carriers[flow]) != NO_POINT)
            return log->site->machines[machine].parts[0].output != NO_POINT;
    return false;
}

static const char *explain_absence(const struct machine_log *log, int first, int end)
{
    for (int machine = first; machine < end; machine++)
        if (has_meter(log, machine))
            return arena_printf(log->arena,
                                "no measured flow of %s is stored for that time in %s; 'rhems run' stores them",
                                log->site->machines[machine].name, log->source);

    int flow = log_datasheet(log)->flow_count - 1;
    return arena_printf(log->arena,
                        "%s has no meter on its %s, so the record holds only what its curve gives. Add "
                        "'%s: {%s: POINT}' beside 'output' in its 'io', or name the columns of a log with --column",
                        end - first == 1 ? log->site->machines[first].name : log->unit->name,
                        log_carrier_name(log, flow), log_consumes(log, flow) ? "consumes" : "produces",
                        log_carrier_name(log, flow));
}

const char *history_read_rows(struct machine_log *log, struct database *database, int number, struct span span)
{
    const struct unit *unit = log->unit;
    int first = unit->first_machine + (number == EVERY_MACHINE ? 0 : number);
    int end = first + (number == EVERY_MACHINE ? unit->count : 1);

    const char *prefixes[] = {arena_printf(log->arena, "machines.%s", unit->name), "columns.", "controller.", NULL};
    struct span extent = stored_extent(database, prefixes[0], span);
    if (extent.to_ms <= extent.from_ms)
        return explain_absence(log, first, end);

    struct stored stored = stored_read(log->arena, database, extent, prefixes);
    stored_fill_columns(&stored, log->site);

    int metered[UNIT_MAX_COUNT];
    int metered_count = 0;
    for (int machine = first; machine < end; machine++) {
        if (mark_measured_flows(log, &stored, machine)) {
            metered[metered_count] = machine;
            metered_count++;
        }
    }

    if (metered_count == 0)
        return explain_absence(log, first, end);
    if (metered_count * stored.count > LOG_MAX_ROWS)
        return arena_printf(log->arena,
                            "the record has %d rows, and the limit is %d; choose --machine, or --from and --to",
                            metered_count * stored.count, LOG_MAX_ROWS);

    log->is_measured[CURVE_MAIN_FLOW] = true;
    log->rows = ARENA_ARRAY(log->arena, struct log_row, metered_count * stored.count);
    for (int i = 0; i < metered_count; i++)
        add_rows(log, &stored, metered[i]);
    return NULL;
}
