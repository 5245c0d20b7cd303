#include "tools/hil/scenario.h"

#include <stdlib.h>

#include "config/imperfections_reader.h"
#include "config/wiring.h"
#include "config/yaml/names.h"
#include "tools/hil/reader/events.h"
#include "tools/hil/reader/expectations.h"
#include "tools/hil/reader/random_faults.h"
#include "tools/hil/reader/timeline.h"

enum { MAX_LIST_ITEMS = 2000, MAX_SEED = 1 << 30, DEFAULT_SEED = 1 };

static const struct range speed_range = {0.01, 1000, false};

/* The bench moves a simulated device to another address, so it cannot share a line with a real one. */
static void check_shared_lines(const struct source *source, const struct node *node,
                               const struct scenario *scenario)
{
    const struct site *site = scenario->site;

    for (int i = 0; i < site->device_count; i++) {
        if (!scenario->real[i])
            continue;

        for (int j = 0; j < site->device_count; j++) {
            if (!scenario->real[j] && device_same_endpoint(&site->devices[i], &site->devices[j])) {
                NODE_ERROR(source, node, "real: %s shares its line with %s, so both must be real",
                           site->devices[i].name, site->devices[j].name);
            }
        }
    }
}

static void read_real_devices(const struct source *source, const struct node *node, struct scenario *scenario)
{
    const struct site *site = scenario->site;
    scenario->real = ARENA_ARRAY(&scenario->arena, bool, site->device_count);
    if (!node)
        return;

    struct items names = read_list(source, node, SITE_MAX_DEVICES);
    for (int i = 0; i < names.count; i++) {
        int device = FIND_BY_NAME(source, &names.at[i], site->devices, site->device_count);
        if (device >= 0) {
            scenario->real[device] = true;
            scenario->any_real = true;
        }
    }

    check_shared_lines(source, node, scenario);
}

static void read_speed(const struct source *source, const struct node *node, struct scenario *scenario)
{
    double default_speed = scenario->any_real ? 1 : 0;
    scenario->speed = read_number(source, node, speed_range, default_speed);

    if (node && scenario->any_real && scenario->speed != 1)
        NODE_ERROR(source, node, "speed: real equipment runs at 1");
}

static void read_tolerated_rule(const struct source *source, const struct node *node, struct scenario *scenario)
{
    static const char *const names[] = {"max_import", "max_export", "blackout", NULL};
    static const enum plant_rule rules[] = {PLANT_MAX_IMPORT, PLANT_MAX_EXPORT, PLANT_BLACKOUT};

    int choice = read_choice(source, node, names, 0);
    scenario->tolerated[rules[choice]] = true;
}

static void read_events_and_expectations(const struct source *source, struct fields *top, struct scenario *scenario)
{
    struct items events = read_list(source, fields_get(top, "events"), MAX_LIST_ITEMS);
    struct items expectations = read_list(source, fields_get(top, "expect"), MAX_LIST_ITEMS);
    struct items tolerated = read_list(source, fields_get(top, "tolerate"), PLANT_RULE_COUNT);

    for (int i = 0; i < events.count; i++)
        read_event(source, &events.at[i], scenario);
    read_random_faults(source, fields_get(top, "random_faults"), scenario);
    timeline_sort(scenario);

    for (int i = 0; i < expectations.count; i++)
        read_expectation(source, &expectations.at[i], scenario);
    for (int i = 0; i < tolerated.count; i++)
        read_tolerated_rule(source, &tolerated.at[i], scenario);
}

static void read_settings(const struct source *source, struct fields *top, struct scenario *scenario)
{
    struct site *site = scenario->site;
    const struct node *speed = fields_get(top, "speed");
    const struct node *period = fields_get(top, "period");

    scenario->name = read_text(source, fields_get(top, "name"), scenario->path);
    scenario->start_ms = read_time(source, fields_require(top, "start"), site->calendar.zone, 0);
    scenario->duration_ms = read_duration(source, fields_require(top, "for"), SECOND_MS, SECOND_MS);
    scenario->seed = (uint64_t)read_integer(source, fields_get(top, "seed"), 0, MAX_SEED, DEFAULT_SEED);
    scenario->has_local_controls = read_flag(source, fields_get(top, "local_controls"), false);
    scenario->shadow = read_flag(source, fields_get(top, "shadow"), false);
    read_imperfections(source, fields_get(top, "preset"), fields_get(top, "imperfections"), site);

    /* Completing the wiring may add a device, so it comes before anything that counts devices. */
    wiring_complete(site);
    wiring_check(site, source->errors);
    read_real_devices(source, fields_get(top, "real"), scenario);
    read_speed(source, speed, scenario);

    struct control_settings *control = &site->control;
    site_lengthen_period(site, read_duration(source, period, control->period_ms, control->period_ms));
    control->replan_ms = read_duration(source, fields_get(top, "replan"), control->period_ms, control->replan_ms);
}

static void read_scenario(const struct source *source, const struct node *root, int64_t duration_ms,
                          struct scenario *scenario)
{
    struct fields top = fields_open(source, root);

    const char *site_path = read_path(source, fields_require(&top, "site"), NULL);
    if (!site_path)
        return;
    scenario->site = site_load(site_path, source->errors);
    if (!scenario->site)
        return;

    read_settings(source, &top, scenario);
    if (duration_ms != 0)
        scenario->duration_ms = duration_ms;

    read_events_and_expectations(source, &top, scenario);
    fields_close(&top);
}

struct scenario *scenario_load(const char *path, int64_t duration_ms, struct diagnostics *errors)
{
    int errors_before = errors->count;
    struct scenario *scenario = NEW(struct scenario);
    scenario->path = arena_printf(&scenario->arena, "%s", path);

    struct arena tree = {0};
    const struct node *root = node_read_file(&tree, path, errors);
    if (root) {
        struct source source = {
            .path = scenario->path, .errors = errors, .arena = &scenario->arena, .scratch = &tree};
        read_scenario(&source, root, duration_ms, scenario);
    }
    arena_release(&tree);

    if (errors->count != errors_before) {
        scenario_destroy(scenario);
        return NULL;
    }
    return scenario;
}

void scenario_destroy(struct scenario *scenario)
{
    if (!scenario)
        return;

    site_destroy(scenario->site);
    arena_release(&scenario->arena);
    free(scenario);
}
