/* What a scenario expects. */
#include <string.h>

#include "controller/core/core.h"
#include "tools/hil/reading.h"

/* Beside the points, three figures of the audit. */
static bool find_figure(const struct source *source, const struct site *site, const char *name,
                        struct expectation *expectation)
{
    for (int i = 0; i < site->network_count; i++)
        if (!strcmp(name, arena_printf(source->scratch, "networks.%s.peak", site->networks[i].name)))
            return expectation->measure = MEASURE_PEAK, expectation->subject = i, true;
    for (int i = 0; i < site->unit_count; i++)
        if (!strcmp(name, arena_printf(source->scratch, "units.%s.starts", site->units[i].name)))
            return expectation->measure = MEASURE_STARTS, expectation->subject = i, true;
    for (int i = 0; i < site->carrier_count; i++)
        if (!strcmp(name, arena_printf(source->scratch, "carriers.%s.unserved", site->carriers[i].name)))
            return expectation->measure = MEASURE_UNSERVED, expectation->subject = i, true;
    return false;
}

static const char *read_value(const struct source *source, struct fields *fields, const struct site *site,
                              struct expectation *expectation)
{
    const struct node *value = fields_get(fields, "value"), *is = fields_get(fields, "is"),
                      *above = fields_get(fields, "above"), *below = fields_get(fields, "below");
    if (!find_figure(source, site, value->text, expectation))
        expectation->subject = FIND_NAMED(source, value, site->points, site->point_count);
    expectation->above = read_number(source, is ? is : above, ANY_NUMBER, -INFINITY);
    expectation->below = read_number(source, is ? is : below, ANY_NUMBER, INFINITY);
    if (!is == (!above && !below))
        NODE_ERROR(source, value, "value: give 'is', or else 'above', 'below' or both");
    if (is || (above && below))
        return arena_printf(source->arena, is ? "%s is %g" : "%s is from %g to %g", value->text, expectation->above,
                            expectation->below);
    return arena_printf(source->arena, "%s is %s %g", value->text, above ? "above" : "below",
                        above ? expectation->above : expectation->below);
}

#define NAMES_ONE(list, count, found)                                                                              \
    for (int i = 0; i < (count); i++)                                                                              \
    (found) |= !strcmp((list)[i].name, name)

/* A check that an alarm is clear could never fail for a subject that no alarm has. */
static bool is_alarm_subject(const struct site *site, const char *name)
{
    const struct {
        const char *name;
    } others[] = {{site->name}, {"mqtt"}, {"step"}, {"unset"}, {"reload"}, {"state"}};
    bool found = false;
    NAMES_ONE(others, COUNT_OF(others), found);
    NAMES_ONE(site->devices, site->device_count, found);
    NAMES_ONE(site->points, site->point_count, found);
    NAMES_ONE(site->carriers, site->carrier_count, found);
    NAMES_ONE(site->networks, site->network_count, found);
    NAMES_ONE(site->loads, site->load_count, found);
    NAMES_ONE(site->storages, site->storage_count, found);
    NAMES_ONE(site->machines, site->machine_count, found);
    return found;
}

static const char *read_alarm(const struct source *source, struct fields *fields, const struct site *site,
                              struct expectation *expectation)
{
    const struct node *alarm = fields_get(fields, "alarm");
    const char *names[ALARM_CODE_COUNT + 2] = {"any"};
    for (int i = 0; i < ALARM_CODE_COUNT; i++)
        names[i + 1] = alarm_kinds[i].name;
    expectation->measure = MEASURE_ALARM;
    expectation->subject = read_choice(source, alarm, names, 0) - 1;
    expectation->alarm_subject = read_text(source, fields_get(fields, "subject"), NULL);
    if (expectation->alarm_subject && !is_alarm_subject(site, expectation->alarm_subject))
        NODE_ERROR(source, fields_get(fields, "subject"), "subject: no alarm of this site is about '%s'",
                   expectation->alarm_subject);
    expectation->above = expectation->below = read_flag(source, fields_get(fields, "active"), true);
    return arena_printf(source->arena, "alarm %s%s%s is %s", alarm->text, expectation->alarm_subject ? " of " : "",
                        expectation->alarm_subject ? expectation->alarm_subject : "",
                        expectation->above ? "active" : "clear");
}

void read_expectation(const struct source *source, const struct node *node, struct scenario *scenario)
{
    struct fields fields = fields_open(source, node);
    struct expectation expectation = {.line = node->line};
    const struct node *mode = fields_get(&fields, "mode"), *within = fields_get(&fields, "within");
    const char *what = "";
    if (mode) {
        expectation.measure = MEASURE_MODE;
        expectation.above = expectation.below = read_choice(source, mode, control_mode_names, 0);
        what = arena_printf(source->arena, "the mode is %s", mode->text);
    } else if (fields_get(&fields, "alarm")) {
        what = read_alarm(source, &fields, scenario->site, &expectation);
    } else if (fields_require(&fields, "value")) {
        what = read_value(source, &fields, scenario->site, &expectation);
    }
    struct span *span = &expectation.span;
    bool at_end = read_flag(source, fields_get(&fields, "at_end"), false);
    span->from_ms = at_end ? scenario->duration_ms - scenario->site->control.period_ms
                           : read_duration(source, fields_get(&fields, "from"), 0, 0);
    span->to_ms = within ? span->from_ms + read_duration(source, within, 1, 1)
                         : read_duration(source, fields_get(&fields, "to"), span->from_ms, scenario->duration_ms);
    expectation.grace_ms = within ? 0 : read_duration(source, fields_get(&fields, "grace"), 0, 0);
    expectation.once = within;
    if (span->from_ms >= scenario->duration_ms)
        NODE_ERROR(source, node, "from: the scenario has ended by then");
    const char *when =
        within ? arena_printf(source->arena, "within %s of %s", within->text, duration_text(span->from_ms).text)
               : arena_printf(source->arena, "from %s to %s", duration_text(span->from_ms).text,
                              duration_text(span->to_ms).text);
    expectation.title = read_text(source, fields_get(&fields, "name"),
                                  arena_printf(source->arena, "%s %s", what, at_end ? "at the end" : when));
    fields_close(&fields);
    *ARENA_APPEND(&scenario->arena, scenario->expectations, scenario->expectation_count) = expectation;
}
