#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "config/wiring.h"
#include "tools/hil/reading.h"

enum { MAX_ENTRIES = 2000 };

int find_named(const struct source *source, const struct node *node, const void *first, size_t size, int count)
{
    struct nearest_word nearest = {.word = node->text};
    for (int i = 0; i < count; i++) {
        const char *name = *(const char *const *)((const char *)first + (size_t)i * size);
        if (!strcmp(name, node->text))
            return i;
        nearest_word_consider(&nearest, name);
    }
    NODE_ERROR(source, node, "%s: the site has no '%.60s'%s%s", node->key, node->text,
               nearest.best ? "; the nearest is " : "", nearest.best ? nearest.best : "");
    return -1;
}

static void read_real(const struct source *source, const struct node *node, struct scenario *scenario)
{
    const struct site *site = scenario->site;
    struct items items = read_list(source, node, SITE_MAX_DEVICES);
    scenario->real = ARENA_ARRAY(&scenario->arena, bool, site->device_count);
    for (int i = 0, device; i < items.count; i++)
        if ((device = FIND_NAMED(source, &items.at[i], site->devices, site->device_count)) >= 0)
            scenario->any_real = scenario->real[device] = true;
    for (int i = 0; i < site->device_count && node; i++)
        for (int j = 0; j < site->device_count; j++)
            if (scenario->real[i] && !scenario->real[j] &&
                device_same_endpoint(&site->devices[i], &site->devices[j]))
                NODE_ERROR(source, node, "real: %s shares its line with %s, so both must be real",
                           site->devices[i].name, site->devices[j].name);
}

static int compare_happenings(const void *left, const void *right)
{
    const struct happening *a = left, *b = right;
    return a->at_ms != b->at_ms ? (a->at_ms > b->at_ms) - (a->at_ms < b->at_ms) : a->order - b->order;
}

static void read_timeline(const struct source *source, struct fields *top, struct scenario *scenario)
{
    static const char *const rules[] = {"max_import", "max_export", NULL};
    struct items events = read_list(source, fields_get(top, "events"), MAX_ENTRIES),
                 expected = read_list(source, fields_get(top, "expect"), MAX_ENTRIES);
    struct items tolerated = read_list(source, fields_get(top, "tolerate"), PLANT_RULE_COUNT);
    for (int i = 0; i < events.count; i++)
        read_event(source, &events.at[i], scenario);
    read_random_faults(source, fields_get(top, "random_faults"), scenario);
    for (int i = 0; i < expected.count; i++)
        read_expectation(source, &expected.at[i], scenario);
    for (int i = 0; i < tolerated.count; i++)
        scenario->tolerated[read_choice(source, &tolerated.at[i], rules, 0) ? PLANT_MAX_EXPORT : PLANT_MAX_IMPORT] =
            true;
    if (scenario->happening_count)
        qsort(scenario->happenings, (size_t)scenario->happening_count, sizeof(struct happening),
              compare_happenings);
}

static void read_scenario(const struct source *source, const struct node *root, int64_t duration_ms,
                          struct scenario *scenario)
{
    struct fields top = fields_open(source, root);
    const char *site_path = read_path(source, fields_require(&top, "site"), NULL);
    struct site *site = scenario->site = site_path ? site_load(site_path, source->errors) : NULL;
    if (!site)
        return;
    const struct node *speed = fields_get(&top, "speed"), *period = fields_get(&top, "period");
    scenario->name = read_text(source, fields_get(&top, "name"), scenario->path);
    scenario->start_ms = read_time(source, fields_require(&top, "start"), site->calendar.zone, 0);
    scenario->duration_ms = read_duration(source, fields_require(&top, "for"), SECOND_MS, SECOND_MS);
    scenario->duration_ms = duration_ms ? duration_ms : scenario->duration_ms;
    scenario->seed = (uint64_t)read_integer(source, fields_get(&top, "seed"), 0, 1 << 30, 1);
    wiring_complete(site);
    wiring_check(site, source->errors);
    read_real(source, fields_get(&top, "real"), scenario);
    scenario->speed = read_number(source, speed, (struct range){0.01, 1000, false}, scenario->any_real);
    if (speed && scenario->any_real && scenario->speed != 1)
        NODE_ERROR(source, speed, "speed: real equipment runs at 1");
    site_lengthen_period(site, read_duration(source, period, site->control.period_ms, site->control.period_ms));
    site->control.replan_ms =
        read_duration(source, fields_get(&top, "replan"), site->control.period_ms, site->control.replan_ms);
    read_timeline(source, &top, scenario);
    fields_close(&top);
}

struct scenario *scenario_load(const char *path, int64_t duration_ms, struct diagnostics *errors)
{
    int errors_before = errors->count;
    struct scenario *scenario = NEW(struct scenario);
    struct arena tree = {0};
    scenario->path = arena_printf(&scenario->arena, "%s", path);
    const struct node *root = node_read_file(&tree, path, errors);
    if (root)
        read_scenario(&(struct source){scenario->path, errors, &scenario->arena, &tree}, root, duration_ms,
                      scenario);
    arena_release(&tree);
    if (errors->count == errors_before)
        return scenario;
    scenario_destroy(scenario);
    return NULL;
}

void scenario_destroy(struct scenario *scenario)
{
    if (!scenario)
        return;
    site_destroy(scenario->site);
    arena_release(&scenario->arena);
    free(scenario);
}
