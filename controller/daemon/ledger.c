#include "controller/daemon/ledger.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"
#include "controller/assets/network/network.h"
#include "controller/telemetry/points.h"

struct document_name {
    char text[24];
};

static struct document_name record_document(int slot)
{
    struct document_name name;

    snprintf(name.text, sizeof name.text, "interval/%d", slot);
    return name;
}

void ledger_open(struct ledger *ledger, struct database *database)
{
    *ledger = (struct ledger){.database = database, .sums = json_object()};

    for (int i = 0; i < LEDGER_RECORDS; i++) {
        json_t *record = database_read_document(database, record_document(i).text);
        if (record)
            ledger->records[i] = json_finish(record);
    }
}

void ledger_close(struct ledger *ledger)
{
    for (int i = 0; i < LEDGER_RECORDS; i++)
        free(ledger->records[i]);
    json_decref(ledger->sums);
}

/* Whether a record has the mean of the point with this path. */
static bool is_recorded(const char *path)
{
    static const char *const fields[] = {"/power", "/expected", "/soc",      "/buy",           "/running",
                                         "/run",   "/output",   "/setpoint", "/second_output", "/second_setpoint",
                                         "/limit"};

    const char *field = strrchr(path, '/');
    if (!field || strncmp(path, "devices/", strlen("devices/")) == 0)
        return false;

    for (int i = 0; i < COUNT_OF(fields); i++)
        if (strcmp(field, fields[i]) == 0)
            return true;

    return strstr(path, "/flow/") != NULL;
}

struct sample {
    json_t *sums;
    double hours; /* for which the values count */
};

static void add_to_real(json_t *real, double amount)
{
    json_real_set(real, json_real_value(real) + amount);
}

static void add_point(void *context, const char *path, double value)
{
    const struct sample *sample = context;
    if (!is_recorded(path) || isnan(value))
        return;

    json_t *pair = json_object_get(sample->sums, path);
    if (!pair) {
        pair = json_pack("[ff]", 0.0, 0.0);
        json_object_set_new(sample->sums, path, pair);
    }

    add_to_real(json_array_get(pair, 0), value * sample->hours);
    add_to_real(json_array_get(pair, 1), sample->hours);
}

static void add_purchases(struct ledger *ledger, const struct state_estimate *estimate)
{
    for (int i = 0; i < estimate->site->network_count; i++) {
        ledger->open.cost += estimate->networks[i].bill.energy_cost;
        ledger->open.co2_kg += network_emissions_kg(estimate, i);
    }
}

static enum control_mode longest_mode(const struct ledger *ledger)
{
    enum control_mode longest = 0;

    for (enum control_mode mode = 0; mode < CONTROL_MODE_COUNT; mode++)
        if (ledger->open.mode_ms[mode] > ledger->open.mode_ms[longest])
            longest = mode;
    return longest;
}

static json_t *means_json(json_t *sums)
{
    json_t *means = json_object();
    const char *path;
    json_t *pair;

    json_object_foreach(sums, path, pair)
    {
        double sum = json_real_value(json_array_get(pair, 0));
        double hours = json_real_value(json_array_get(pair, 1));
        json_object_set_new(means, path, json_rounded(sum / hours, 4));
    }
    return means;
}

static char *close_quarter(struct ledger *ledger)
{
    int64_t start_ms = ledger->open.start_ms;
    int slot = (int)(start_ms / QUARTER_HOUR_MS % LEDGER_RECORDS);

    json_t *record = json_object();
    json_object_set_new(record, "start", json_string(timestamp_text(start_ms).text));
    json_object_set_new(record, "end", json_string(timestamp_text(start_ms + QUARTER_HOUR_MS).text));
    json_object_set_new(record, "mode", json_string(control_mode_names[longest_mode(ledger)]));
    json_object_set_new(record, "cost", json_rounded(ledger->open.cost, 4));
    json_object_set_new(record, "co2_kg", json_rounded(ledger->open.co2_kg, 3));
    json_object_set_new(record, "means", means_json(ledger->sums));
    json_object_clear(ledger->sums);

    char *text = json_finish(record);
    free(ledger->records[slot]);
    ledger->records[slot] = memory_strdup(text);

    if (ledger->database)
        database_put_document(ledger->database, record_document(slot).text, memory_strdup(text));
    return text;
}

char *ledger_record(struct ledger *ledger, const struct core *core, json_t *state)
{
    const struct state_estimate *estimate = core_status(core).estimate;
    if (clock_is_unset(estimate->now_ms))
        return NULL;

    /* The readings count for the period that has just ended. */
    struct sample sample = {ledger->sums, hours_of(estimate->elapsed_ms)};
    if (sample.hours > 0)
        points_visit(state, add_point, &sample);
    add_purchases(ledger, estimate);
    ledger->open.mode_ms[core_mode(core)] += estimate->elapsed_ms;

    int64_t start_ms = floor_to(estimate->now_ms, QUARTER_HOUR_MS);
    if (start_ms == ledger->open.start_ms)
        return NULL;

    char *record = NULL;
    if (ledger->open.start_ms != 0)
        record = close_quarter(ledger);

    ledger->open = (struct ledger_quarter){.start_ms = start_ms};
    return record;
}

/* Each record begins with its start, and UTC stamps in ISO 8601 sort as text. */
static int compare_starts(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

char *ledger_history(const struct ledger *ledger)
{
    char *sorted[LEDGER_RECORDS];
    int count = 0;
    size_t size = sizeof "[]";

    for (int i = 0; i < LEDGER_RECORDS; i++) {
        if (ledger->records[i]) {
            sorted[count] = ledger->records[i];
            size += strlen(sorted[count]) + 1;
            count++;
        }
    }
    qsort(sorted, (size_t)count, sizeof *sorted, compare_starts);

    char *list = NEW_ARRAY(char, size);
    char *end = stpcpy(list, "[");
    for (int i = 0; i < count; i++) {
        end = stpcpy(end, i == 0 ? "" : ",");
        end = stpcpy(end, sorted[i]);
    }
    stpcpy(end, "]");
    return list;
}
