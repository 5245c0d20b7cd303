#include "tools/hil/reader/expectations.h"

#include <string.h>

#include "config/yaml/names.h"
#include "controller/core/core.h"
#include "tools/sim/counters.h"

/* Whether `name` is GROUP.ASSET.FIGURE. */
static bool names_figure(const struct source *source, const char *name, const char *group, const char *asset,
                         const char *figure)
{
    return strcmp(name, arena_printf(source->scratch, "%s.%s.%s", group, asset, figure)) == 0;
}

/* A value is a figure from the plant's audit, or else a point. */
static void find_measured_value(const struct source *source, const struct site *site, const struct node *name,
                                struct expectation *expectation)
{
    for (int i = 0; i < site->network_count; i++) {
        if (names_figure(source, name->text, "networks", site->networks[i].name, "peak")) {
            expectation->measure = MEASURE_PEAK;
            expectation->target = i;
            return;
        }
    }

    for (int i = 0; i < site->unit_count; i++) {
        if (names_figure(source, name->text, "units", site->units[i].name, "starts")) {
            expectation->measure = MEASURE_STARTS;
            expectation->target = i;
            return;
        }
    }

    for (int i = 0; i < site->carrier_count; i++) {
        if (names_figure(source, name->text, "carriers", site->carriers[i].name, "unserved")) {
            expectation->measure = MEASURE_UNSERVED;
            expectation->target = i;
            return;
        }
    }

    for (int i = 0; i < counters_count(site); i++) {
        struct counter counter = counter_at(site, NULL, i);
        if (names_figure(source, name->text, counter.group, counter.asset, counter.figure)) {
            expectation->measure = MEASURE_COUNTER;
            expectation->target = i;
            return;
        }
    }

    expectation->measure = MEASURE_POINT;
    expectation->target = FIND_BY_NAME(source, name, site->points, site->point_count);
}

/* This and the other readers of a condition return the condition in words, for the expectation's title. */
static const char *read_value_condition(const struct source *source, struct fields *fields, const struct site *site,
                                        struct expectation *expectation)
{
    const struct node *value = fields_get(fields, "value");
    const struct node *exact = fields_get(fields, "is");
    const struct node *above = fields_get(fields, "above");
    const struct node *below = fields_get(fields, "below");

    find_measured_value(source, site, value, expectation);
    expectation->min_value = read_number(source, exact ? exact : above, ANY_NUMBER, -INFINITY);
    expectation->max_value = read_number(source, exact ? exact : below, ANY_NUMBER, INFINITY);

    bool has_exact_value = exact != NULL;
    bool has_bound = above != NULL || below != NULL;
    if (has_exact_value == has_bound)
        NODE_ERROR(source, value, "value: give 'is', or else 'above', 'below' or both");

    struct arena *arena = source->arena;
    if (exact)
        return arena_printf(arena, "%s is %g", value->text, expectation->min_value);
    if (above && below)
        return arena_printf(arena, "%s is from %g to %g", value->text, expectation->min_value,
                            expectation->max_value);
    if (above)
        return arena_printf(arena, "%s is above %g", value->text, expectation->min_value);
    return arena_printf(arena, "%s is below %g", value->text, expectation->max_value);
}

/* A misspelt subject must be refused, because a check that its alarm is clear could never fail. */
static bool is_alarm_subject(const struct site *site, const char *name)
{
    const char *const other_subjects[] = {site->name, "mqtt", "step", "unset", "reload", "state"};

    return HAS_NAME(name, other_subjects, COUNT_OF(other_subjects)) ||
           HAS_NAME(name, site->devices, site->device_count) || HAS_NAME(name, site->points, site->point_count) ||
           HAS_NAME(name, site->carriers, site->carrier_count) ||
           HAS_NAME(name, site->networks, site->network_count) || HAS_NAME(name, site->loads, site->load_count) ||
           HAS_NAME(name, site->storages, site->storage_count) ||
           HAS_NAME(name, site->machines, site->machine_count);
}

/* Returns an alarm code, or ANY_ALARM. */
static int read_alarm_code(const struct source *source, const struct node *node)
{
    /* The choices are "any", then each code, then the NULL that ends the list. */
    const char *names[1 + ALARM_CODE_COUNT + 1] = {"any"};
    for (int code = 0; code < ALARM_CODE_COUNT; code++)
        names[1 + code] = alarm_kinds[code].name;

    int choice = read_choice(source, node, names, 0);
    if (choice == 0)
        return ANY_ALARM;
    return choice - 1;
}

static const char *read_alarm_condition(const struct source *source, struct fields *fields, const struct site *site,
                                        struct expectation *expectation)
{
    const struct node *alarm = fields_get(fields, "alarm");
    expectation->measure = MEASURE_ALARM;
    expectation->target = read_alarm_code(source, alarm);

    const struct node *subject_node = fields_get(fields, "subject");
    const char *subject = read_text(source, subject_node, NULL);
    expectation->alarm_subject = subject;
    if (subject && !is_alarm_subject(site, subject))
        NODE_ERROR(source, subject_node, "subject: no alarm of this site is about '%s'", subject);

    bool active = read_flag(source, fields_get(fields, "active"), true);
    expectation->min_value = active;
    expectation->max_value = active;

    const char *state = active ? "active" : "clear";
    if (subject)
        return arena_printf(source->arena, "alarm %s of %s is %s", alarm->text, subject, state);
    return arena_printf(source->arena, "alarm %s is %s", alarm->text, state);
}

static const char *read_mode_condition(const struct source *source, const struct node *node,
                                       struct expectation *expectation)
{
    int mode = read_choice(source, node, control_mode_names, 0);

    expectation->measure = MEASURE_MODE;
    expectation->min_value = mode;
    expectation->max_value = mode;
    return arena_printf(source->arena, "the mode is %s", node->text);
}

/* Reads when the condition must hold, and returns that in words. */
static const char *read_timing(const struct source *source, struct fields *fields, const struct node *within,
                               const struct scenario *scenario, struct expectation *expectation)
{
    struct span *span = &expectation->span;

    bool at_end = read_flag(source, fields_get(fields, "at_end"), false);
    if (at_end)
        span->from_ms = scenario->duration_ms - scenario->site->control.period_ms;
    else
        span->from_ms = read_duration(source, fields_get(fields, "from"), 0, 0);

    if (within) {
        expectation->once = true;
        span->to_ms = span->from_ms + read_duration(source, within, 1, 1);
    } else {
        span->to_ms = read_duration(source, fields_get(fields, "to"), span->from_ms, scenario->duration_ms);
        expectation->grace_ms = read_duration(source, fields_get(fields, "grace"), 0, 0);
    }

    if (at_end)
        return "at the end";
    if (within)
        return arena_printf(source->arena, "within %s of %s", within->text, duration_text(span->from_ms).text);
    return arena_printf(source->arena, "from %s to %s", duration_text(span->from_ms).text,
                        duration_text(span->to_ms).text);
}

void read_expectation(const struct source *source, const struct node *node, struct scenario *scenario)
{
    struct fields fields = fields_open(source, node);
    struct expectation expectation = {.line = node->line};
    const struct node *mode = fields_get(&fields, "mode");
    const struct node *within = fields_get(&fields, "within");

    const char *condition = "";
    if (mode)
        condition = read_mode_condition(source, mode, &expectation);
    else if (fields_get(&fields, "alarm"))
        condition = read_alarm_condition(source, &fields, scenario->site, &expectation);
    else if (fields_require(&fields, "value"))
        condition = read_value_condition(source, &fields, scenario->site, &expectation);

    const char *timing = read_timing(source, &fields, within, scenario, &expectation);
    if (expectation.span.from_ms >= scenario->duration_ms)
        NODE_ERROR(source, node, "from: the scenario has ended by then");

    const char *default_title = arena_printf(source->arena, "%s %s", condition, timing);
    expectation.title = read_text(source, fields_get(&fields, "name"), default_title);

    fields_close(&fields);
    *ARENA_APPEND(&scenario->arena, scenario->expectations, scenario->expectation_count) = expectation;
}
