#include "tools/status/status_text.h"

#include <math.h>
#include <string.h>

#include "common/zone.h"
#include "tools/report/amounts.h"
#include "tools/report/table.h"
#include "tools/report/words.h"
#include "tools/status/health.h"

enum { MAX_CHANGES = 8 };

struct screen {
    struct arena *arena;
    FILE *out;
    const json_t *status;
    json_t *site, *state;
    const struct zone *zone; /* NULL: times are in UTC */
    int64_t now_ms;
};

#define FOR_EACH_MEMBER(member, object)                                                                            \
    for (void *(member) = json_object_iter(object); (member); (member) = json_object_iter_next(object, member))

static const char *text_of(const struct screen *screen, const json_t *object, const char *key)
{
    return status_text_of(screen->arena, object, key);
}

/* -FOREVER_MS if it is missing. */
static int64_t time_of(const struct screen *screen, const json_t *object, const char *key)
{
    int64_t time_ms;
    bool has_offset;

    return timestamp_parse(text_of(screen, object, key), &time_ms, &has_offset) ? time_ms : -FOREVER_MS;
}

/* A time of today has no date. */
static const char *local_time(const struct screen *screen, const json_t *object, const char *key)
{
    int64_t time_ms = time_of(screen, object, key);
    if (time_ms == -FOREVER_MS || !screen->zone)
        return text_of(screen, object, key);

    bool is_today = zone_day(screen->zone, time_ms) == zone_day(screen->zone, screen->now_ms);
    struct time_text text = zone_text(screen->zone, time_ms);
    return arena_printf(screen->arena, "%s", is_today ? text.text + strlen("YYYY-MM-DD ") : text.text);
}

static const json_t *described(const struct screen *screen, const char *section, const char *name)
{
    return json_object_get(json_object_get(screen->site, section), name);
}

/* `asset` is its entry in the site's description. */
static const char *power_text(const struct screen *screen, const json_t *asset, double power_kw)
{
    const json_t *units = described(screen, "display_units", text_of(screen, asset, "carrier"));
    struct shown_unit unit = {text_of(screen, units, "power"), json_number_value(json_object_get(units, "kw"))};
    if (unit.size <= 0)
        unit = (struct shown_unit){"kW", 1};

    return arena_printf(screen->arena, "%s %s", coarse_digits(screen->arena, unit, power_kw), unit.name);
}

static const char *power_or(const struct screen *screen, const json_t *asset, const json_t *power,
                            const char *otherwise)
{
    return json_is_number(power) ? power_text(screen, asset, json_number_value(power)) : otherwise;
}

/* Says the direction of a power in words, so that nobody needs to know its sign. */
static const char *flow_text(const struct screen *screen, const json_t *asset, const json_t *power,
                             const char *forward, const char *backward)
{
    if (!json_is_number(power))
        return "unknown";

    double power_kw = json_number_value(power);
    return arena_printf(screen->arena, "%s %s", power_kw < 0 ? backward : forward,
                        power_text(screen, asset, fabs(power_kw)));
}

/* Appends an item to a list in a sentence. */
static const char *listed(const struct screen *screen, const char *list, const char *item)
{
    return list[0] == '\0' ? item : arena_printf(screen->arena, "%s, %s", list, item);
}

static struct text_table begin_table(const struct screen *screen, const char *title, const char *const *headings)
{
    struct text_table table = {.arena = screen->arena, .title = title, .text_columns = ~0U};

    for (table.width = 0; headings[table.width]; table.width++)
        table_cell(&table, "%s", headings[table.width]);
    return table;
}

static const char *plan_age(const struct screen *screen)
{
    const json_t *age = json_object_get(screen->status, "plan_age_s");
    if (!json_is_number(age))
        return "none";

    int64_t age_ms = llround(json_number_value(age)) * SECOND_MS;
    if (age_ms < 2 * MINUTE_MS)
        return arena_printf(screen->arena, "made %d s ago", (int)(age_ms / SECOND_MS));
    return arena_printf(screen->arena, "made %d min ago", (int)(age_ms / MINUTE_MS));
}

static const char *devices_text(const struct screen *screen)
{
    json_t *devices = json_object_get(screen->state, "devices");
    const char *failing = "";
    size_t sound_count = 0;

    FOR_EACH_MEMBER (member, devices) {
        if (json_is_true(json_object_get(json_object_iter_value(member), "sound")))
            sound_count++;
        else
            failing = listed(screen, failing, json_object_iter_key(member));
    }

    const char *count = arena_printf(screen->arena, "%zu of %zu working", sound_count, json_object_size(devices));
    return failing[0] == '\0' ? count : arena_printf(screen->arena, "%s; failing: %s", count, failing);
}

static bool is_in_shadow_mode(const struct screen *screen)
{
    return strcmp(text_of(screen, screen->status, "mode"), control_mode_names[MODE_SHADOW]) == 0;
}

/* In shadow mode a reason does not explain the measured value beside it. */
static const char *reason_heading(const struct screen *screen)
{
    return is_in_shadow_mode(screen) ? "If rhems were in control" : "Reason";
}

static void write_overview(const struct screen *screen)
{
    const char *reason = text_of(screen, screen->status, "mode_reason");

    if (screen->zone)
        fprintf(screen->out, "Time      %s (%s)\n", zone_text(screen->zone, screen->now_ms).text,
                text_of(screen, screen->site, "timezone"));

    fprintf(screen->out, "Mode      %s since %s%s%s\n", status_mode_words(screen->arena, screen->status),
            local_time(screen, screen->status, "mode_since"), reason[0] != '\0' ? ", because " : "", reason);
    if (is_in_shadow_mode(screen))
        fputs("          The starts and stops below are what rhems would do.\n", screen->out);

    fprintf(screen->out, "Plan      %s\n", plan_age(screen));
    fprintf(screen->out, "Devices   %s\n\n", devices_text(screen));
}

static void write_alarms(const struct screen *screen)
{
    const json_t *alarms = json_object_get(screen->status, "alarms");
    struct text_table table = begin_table(screen, "Alarms", (const char *[]){"Since", "Severity", "Message", NULL});

    for (size_t i = 0; i < json_array_size(alarms); i++) {
        const json_t *alarm = json_array_get(alarms, i);
        bool acknowledged = json_is_true(json_object_get(alarm, "acknowledged"));

        table_cell(&table, "%s", local_time(screen, alarm, "since"));
        table_cell(&table, "%s%s", text_of(screen, alarm, "severity"), acknowledged ? ", seen" : "");
        table_cell(&table, "%s", text_of(screen, alarm, "message"));
    }
    table_write_text(&table, screen->out);
}

static const char *peaks_text(const struct screen *screen, const json_t *asset, const json_t *peaks)
{
    const char *text = "";

    for (size_t i = 0; i < json_array_size(peaks); i++) {
        const json_t *peak = json_array_get(peaks, i);
        const char *billed = power_or(screen, asset, json_object_get(peak, "billed"), "unknown");
        const char *note = json_is_true(json_object_get(peak, "active")) ? "" : " (not at this hour)";

        text = listed(screen, text,
                      arena_printf(screen->arena, "%s %s%s", text_of(screen, peak, "name"), billed, note));
    }
    return text;
}

static const char *import_text(const struct screen *screen, const json_t *asset, const json_t *network)
{
    if (json_is_false(json_object_get(network, "connected")))
        return "disconnected";

    const json_t *expected = json_object_get(network, "expected");
    if (json_is_number(expected))
        return flow_text(screen, asset, expected, "imports about", "exports about");

    return flow_text(screen, asset, json_object_get(network, "power"), "imports", "exports");
}

static void write_networks(const struct screen *screen)
{
    json_t *networks = json_object_get(screen->state, "networks");
    const char *const headings[] = {"Name", "Now", "Import limit", "Export limit", "Billed peaks", NULL};
    struct text_table table = begin_table(screen, "Networks", headings);

    FOR_EACH_MEMBER (member, networks) {
        const json_t *network = json_object_iter_value(member);
        const json_t *asset = described(screen, "networks", json_object_iter_key(member));

        table_cell(&table, "%s", json_object_iter_key(member));
        table_cell(&table, "%s", import_text(screen, asset, network));
        table_cell(&table, "%s", power_or(screen, asset, json_object_get(network, "max_import"), "none"));
        table_cell(&table, "%s", power_or(screen, asset, json_object_get(network, "max_export"), "none"));
        table_cell(&table, "%s", peaks_text(screen, asset, json_object_get(network, "peaks")));
    }
    table_write_text(&table, screen->out);
}

/* The description of an asset of any kind. A machine has that of its unit. */
static const json_t *find_asset(const struct screen *screen, const char *name)
{
    static const char *const sections[] = {"networks", "storages", "renewables"};
    for (int i = 0; i < COUNT_OF(sections); i++)
        if (described(screen, sections[i], name))
            return described(screen, sections[i], name);

    json_t *units = json_object_get(screen->site, "units");
    FOR_EACH_MEMBER (member, units) {
        const json_t *machines = json_object_get(json_object_iter_value(member), "machines");

        for (size_t i = 0; i < json_array_size(machines); i++) {
            const char *machine = json_string_value(json_array_get(machines, i));
            if (machine && strcmp(machine, name) == 0)
                return json_object_iter_value(member);
        }
    }
    return NULL;
}

static const char *command_effect(const struct screen *screen, const json_t *command)
{
    const char *kind = text_of(screen, command, "kind");
    const json_t *value = json_object_get(command, "value");
    const char *power = power_or(screen, find_asset(screen, text_of(screen, command, "asset")), value, "any load");

    if (strcmp(kind, "machine_off") == 0)
        return "is kept off";
    if (strcmp(kind, "machine_on") == 0)
        return arena_printf(screen->arena, "runs at %s", power);
    if (strcmp(kind, "import_cap") == 0)
        return arena_printf(screen->arena, "is capped at %s", power);
    if (strcmp(kind, "renewable_limit") == 0)
        return arena_printf(screen->arena, "is limited to %s", power);
    if (strcmp(kind, "level") == 0)
        return arena_printf(screen->arena, "must reach %.0f %%", 100 * json_number_value(value));
    if (strcmp(kind, "load_shed") == 0)
        return json_number_value(value) != 0 ? "is shed" : "is never shed";

    return arena_printf(screen->arena, "is set to %s", power);
}

static void write_commands(const struct screen *screen)
{
    const json_t *commands = json_object_get(screen->state, "commands");
    struct text_table table =
        begin_table(screen, "Commands in force", (const char *[]){"Id", "Effect", "From", "Until", NULL});

    for (size_t i = 0; i < json_array_size(commands); i++) {
        const json_t *command = json_array_get(commands, i);

        table_cell(&table, "%s", text_of(screen, command, "id"));
        table_cell(&table, "%s %s", text_of(screen, command, "asset"), command_effect(screen, command));
        table_cell(&table, "%s", local_time(screen, command, "from"));
        table_cell(&table, "%s", local_time(screen, command, "until"));
    }
    table_write_text(&table, screen->out);
}

static void write_storages(const struct screen *screen)
{
    json_t *storages = json_object_get(screen->state, "storages");
    struct text_table table =
        begin_table(screen, "Storages", (const char *[]){"Name", "Level", "Now", reason_heading(screen), NULL});

    FOR_EACH_MEMBER (member, storages) {
        const json_t *storage = json_object_iter_value(member);
        const json_t *asset = described(screen, "storages", json_object_iter_key(member));
        const json_t *soc = json_object_get(storage, "soc");

        table_cell(&table, "%s", json_object_iter_key(member));
        if (json_is_number(soc))
            table_cell(&table, "%.0f %%", 100 * json_number_value(soc));
        else
            table_cell(&table, "unknown");

        table_cell(&table, "%s", flow_text(screen, asset, json_object_get(storage, "power"), "gives", "takes"));
        table_cell(&table, "%s", text_of(screen, storage, "reason"));
    }
    table_write_text(&table, screen->out);
}

static const char *machine_output(const struct screen *screen, const json_t *unit, const json_t *machine)
{
    if (json_is_false(json_object_get(machine, "running")))
        return "stopped";

    /* The main output of a machine with parts is that of the first. */
    json_t *parts = json_object_get(machine, "parts");
    const json_t *main_part = parts ? json_object_iter_value(json_object_iter(parts)) : machine;
    return power_or(screen, unit, json_object_get(main_part, "output"), "unknown");
}

/* Machines that are stopped, and are meant to be, share one line. */
static void write_machines(const struct screen *screen)
{
    json_t *units = json_object_get(screen->state, "units");
    struct text_table table =
        begin_table(screen, "Machines", (const char *[]){"Name", "Output", reason_heading(screen), NULL});
    const char *stopped = "";

    FOR_EACH_MEMBER (member, units) {
        const json_t *unit = described(screen, "units", json_object_iter_key(member));
        const json_t *machines = json_object_iter_value(member);

        for (size_t i = 0; i < json_array_size(machines); i++) {
            const json_t *machine = json_array_get(machines, i);
            const char *name = json_string_value(json_array_get(json_object_get(unit, "machines"), i));
            if (!name)
                name = json_object_iter_key(member);

            if (json_is_false(json_object_get(machine, "running")) &&
                json_is_false(json_object_get(machine, "run"))) {
                stopped = listed(screen, stopped, name);
                continue;
            }

            table_cell(&table, "%s", name);
            table_cell(&table, "%s", machine_output(screen, unit, machine));
            table_cell(&table, "%s", text_of(screen, machine, "reason"));
        }
    }

    table_write_text(&table, screen->out);
    if (stopped[0] != '\0')
        fprintf(screen->out, "Stopped machines: %s\n\n", stopped);
}

static void write_changes(const struct screen *screen)
{
    const json_t *changes = json_object_get(json_object_get(screen->status, "schedule"), "changes");
    struct text_table table =
        begin_table(screen, "Next starts and stops", (const char *[]){"Time", "Change", "Reason", NULL});
    int coming_count = 0;

    for (size_t i = 0; i < json_array_size(changes); i++) {
        const json_t *change = json_array_get(changes, i);
        if (time_of(screen, change, "time") < screen->now_ms)
            continue;

        coming_count++;
        if (coming_count > MAX_CHANGES)
            continue;

        table_cell(&table, "%s", local_time(screen, change, "time"));
        table_cell(&table, "%s %ss", text_of(screen, change, "machine"), text_of(screen, change, "action"));
        table_cell(&table, "%s", text_of(screen, change, "reason"));
    }

    if (coming_count > MAX_CHANGES)
        table.note = arena_printf(screen->arena, "The plan has %d more.", coming_count - MAX_CHANGES);
    table_write_text(&table, screen->out);

    if (coming_count == 0 && json_object_size(json_object_get(screen->state, "units")) > 0)
        fputs("No start or stop is planned.\n", screen->out);
}

void status_write_text(const json_t *status, FILE *out)
{
    struct arena arena = {0};
    struct screen screen = {
        .arena = &arena,
        .out = out,
        .status = status,
        .site = json_object_get(status, "site"),
        .state = json_object_get(status, "state"),
    };

    screen.now_ms = time_of(&screen, screen.state, "time");
    if (screen.now_ms != -FOREVER_MS)
        screen.zone = zone_load(&arena, text_of(&screen, screen.site, "timezone"));

    write_overview(&screen);
    write_alarms(&screen);
    write_networks(&screen);
    write_commands(&screen);
    write_storages(&screen);
    write_machines(&screen);
    write_changes(&screen);

    arena_release(&arena);
}
