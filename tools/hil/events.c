/* A scenario's events, and those drawn at random. */
#include <jansson.h>
#include <string.h>

#include "common/number.h"
#include "tools/hil/reading.h"
#include "tools/sim/devices.h"
#include "tools/sim/faults.h"

enum { MAX_RANDOM_FAULTS = 100000 };

static void add(struct scenario *scenario, struct happening happening)
{
    happening.order = scenario->happening_count;
    *ARENA_APPEND(&scenario->arena, scenario->happenings, scenario->happening_count) = happening;
}

static void add_with_end(struct scenario *scenario, struct happening happening)
{
    add(scenario, happening);
    if (!happening.duration_ms || happening.kind >= HAPPENS_CRASH)
        return;
    double undoing =
        happening.kind == HAPPENS_CLOCK ? -happening.value : (happening.kind == HAPPENS_SERIES ? 0 : NAN);
    add(scenario, (struct happening){.at_ms = happening.at_ms + happening.duration_ms,
                                     .kind = happening.kind,
                                     .subject = happening.subject,
                                     .scale = 1,
                                     .value = undoing});
}

static void read_command(const struct source *source, const struct node *node, struct happening *happening)
{
    json_t *json = json_pack("{so}", "id", json_sprintf("line-%d", node->line));
    struct items entries = read_entries(source, node, 16);
    for (int i = 0; i < entries.count; i++) {
        const char *text = entries.at[i].text;
        double number;
        bool is_flag = !strcmp(text, "true") || !strcmp(text, "false");
        json_object_set_new(json, entries.at[i].key,
                            number_parse(text, &number)
                                ? json_real(number)
                                : (is_flag ? json_boolean(*text == 't') : json_string(text)));
    }
    char *text = json_dumps(json, 0);
    happening->kind = HAPPENS_COMMAND;
    happening->command = arena_printf(source->arena, "%s", text);
    free(text);
    json_decref(json);
}

static void read_clock(const struct source *source, const struct node *node, const struct scenario *scenario,
                       struct happening *happening)
{
    int64_t step_ms = 0;
    happening->kind = HAPPENS_CLOCK;
    if (!strcmp(node->text, "unset"))
        happening->value = (double)(DAY_MS - floor_to(scenario->start_ms + happening->at_ms, DAY_MS));
    else if (duration_parse(node->text + (*node->text == '-' || *node->text == '+'), &step_ms))
        happening->value = (double)(*node->text == '-' ? -step_ms : step_ms);
    else
        NODE_ERROR(source, node, "clock: expected a step such as +1h or -10min, or 'unset'");
}

static void read_equipment(const struct source *source, struct fields *fields, struct happening *happening)
{
    static const char *const faults[] = {"none", "trip", "no_start", "stuck", "local", NULL};
    const struct node *soc = happening->kind == HAPPENS_STORAGE ? fields_get(fields, "soc") : NULL;
    if (soc) {
        happening->kind = HAPPENS_SOC;
        happening->value = read_number(source, soc, FRACTION, 0);
        return;
    }
    happening->fault = read_choice(source, fields_require(fields, "fault"), faults, 0);
    happening->value = read_number(source, fields_get(fields, "power"), ANY_NUMBER, NAN);
}

static void read_subject(const struct source *source, struct fields *fields, const struct scenario *scenario,
                         struct happening *happening)
{
    static const char *const device_faults[] = {"none",   "dead",     "silent",   "slow",    "late",
                                                "frozen", "nonsense", "no_value", "restart", NULL};
    static const char *const network_faults[] = {"none", "open", NULL}, *const endings[] = {"crash", "stop", NULL};
    const struct site *site = scenario->site;
    const struct node *node;
    if ((node = fields_get(fields, "load")) || (node = fields_get(fields, "renewable"))) {
        happening->subject = *node->key == 'l' ? FIND_NAMED(source, node, site->loads, site->load_count)
                                               : site->load_count + FIND_NAMED(source, node, site->renewables,
                                                                               site->renewable_count);
        happening->scale = read_number(source, fields_get(fields, "scale"), NOT_NEGATIVE, 1);
        happening->value = read_number(source, fields_get(fields, "add"), ANY_NUMBER, 0);
    } else if ((node = fields_get(fields, "machine")) || (node = fields_get(fields, "storage"))) {
        happening->kind = *node->key == 'm' ? HAPPENS_MACHINE : HAPPENS_STORAGE;
        happening->subject = *node->key == 'm' ? FIND_NAMED(source, node, site->machines, site->machine_count)
                                               : FIND_NAMED(source, node, site->storages, site->storage_count);
        read_equipment(source, fields, happening);
    } else if ((node = fields_get(fields, "network"))) {
        happening->kind = HAPPENS_NETWORK;
        happening->subject = FIND_NAMED(source, node, site->networks, site->network_count);
        happening->fault = read_choice(source, fields_require(fields, "fault"), network_faults, 0);
    } else if ((node = fields_get(fields, "device"))) {
        happening->kind = HAPPENS_DEVICE;
        happening->subject = FIND_NAMED(source, node, site->devices, site->device_count);
        happening->fault = read_choice(source, fields_require(fields, "fault"), device_faults, 0);
        if (happening->subject >= 0 && scenario->real[happening->subject])
            NODE_ERROR(source, node, "device: %s is real, so it cannot be made to fail from here", node->text);
    } else if ((node = fields_get(fields, "clock"))) {
        read_clock(source, node, scenario, happening);
    } else if ((node = fields_get(fields, "controller"))) {
        happening->kind = HAPPENS_CRASH + read_choice(source, node, endings, 0);
    } else if ((node = fields_get(fields, "command"))) {
        read_command(source, node, happening);
        happening->refused = read_flag(source, fields_get(fields, "refused"), false);
    } else if (fields->map) {
        NODE_ERROR(
            source, fields->map,
            "an event names a load, renewable, machine, storage, network, device, clock, controller or command");
    }
}

void read_event(const struct source *source, const struct node *node, struct scenario *scenario)
{
    struct fields fields = fields_open(source, node);
    struct happening happening = {.line = node->line,
                                  .at_ms = read_duration(source, fields_require(&fields, "at"), 0, 0),
                                  .duration_ms = read_duration(source, fields_get(&fields, "for"), 1, 0)};
    read_subject(source, &fields, scenario, &happening);
    if (happening.at_ms >= scenario->duration_ms)
        NODE_ERROR(source, node, "at: the scenario has ended by then");
    if (happening.duration_ms && (happening.kind == HAPPENS_SOC || happening.kind == HAPPENS_COMMAND))
        NODE_ERROR(source, node, "for: this event is over at once; a command takes its own 'for'");
    fields_close(&fields);
    add_with_end(scenario, happening);
}

/* False if the site has nothing of the kind drawn. */
static bool draw_fault(struct random *random, const struct scenario *scenario, struct happening *fault)
{
    enum { PERIODS_OF_TIMEOUTS = 6 };
    static const enum happening_kind kinds[] = {HAPPENS_SERIES,  HAPPENS_MACHINE, HAPPENS_MACHINE, HAPPENS_STORAGE,
                                                HAPPENS_NETWORK, HAPPENS_DEVICE,  HAPPENS_DEVICE,  HAPPENS_DEVICE,
                                                HAPPENS_CLOCK,   HAPPENS_CRASH,   HAPPENS_STOP};
    const struct site *site = scenario->site;
    const int counts[] = {site->load_count + site->renewable_count,
                          site->machine_count,
                          site->storage_count,
                          0,
                          site->network_count,
                          site->device_count,
                          1,
                          1,
                          1};
    fault->kind = kinds[random_below(random, COUNT_OF(kinds))];
    if (!counts[fault->kind])
        return false;
    fault->subject = random_below(random, counts[fault->kind]);
    fault->fault = 1 + random_below(random, fault->kind == HAPPENS_DEVICE ? DEVICE_RESTART : FAULT_LOCAL);
    fault->scale = random_between(random, 0.3, 1.6);
    fault->value = fault->kind == HAPPENS_SERIES ? 0 : NAN;
    if (fault->kind == HAPPENS_CLOCK)
        fault->value = (double)((random_below(random, 48) - 24) * 30 * MINUTE_MS);
    /* These cost real time. */
    bool waits = fault->kind == HAPPENS_DEVICE &&
                 ((fault->fault > DEVICE_DEAD && fault->fault <= DEVICE_LATE) || fault->fault == DEVICE_NONSENSE ||
                  site->devices[fault->subject].transport != TRANSPORT_TCP);
    if (waits)
        fault->duration_ms = min_i64(fault->duration_ms, PERIODS_OF_TIMEOUTS * site->control.period_ms);
    if (fault->kind == HAPPENS_NETWORK)
        return site->networks[fault->subject].io.connected != NO_POINT;
    return fault->kind != HAPPENS_DEVICE || !scenario->real[fault->subject];
}

void read_random_faults(const struct source *source, const struct node *node, struct scenario *scenario)
{
    struct fields fields = fields_open(source, node);
    int64_t every_ms = read_duration(source, fields_require(&fields, "every"),
                                     scenario->duration_ms / MAX_RANDOM_FAULTS + SECOND_MS, FOREVER_MS);
    int64_t longest_ms = read_duration(source, fields_require(&fields, "for"), SECOND_MS, SECOND_MS);
    struct random random = {scenario->seed};
    fields_close(&fields);
    /* The end is left calm, to see everything recover. */
    for (int64_t at_ms = every_ms; at_ms < scenario->duration_ms - 3 * longest_ms;
         at_ms += (int64_t)(random_between(&random, 0, 2) * (double)every_ms)) {
        struct happening fault = {.at_ms = at_ms,
                                  .duration_ms = 1 + (int64_t)(random_between(&random, 0, 1) * (double)longest_ms)};
        if (draw_fault(&random, scenario, &fault))
            add_with_end(scenario, fault);
    }
}
