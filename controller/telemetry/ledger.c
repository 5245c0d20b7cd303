#include "controller/telemetry/ledger.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"
#include "controller/persist/members.h"
#include "controller/telemetry/points.h"

static const struct member total_members[] = {{"cost", MEMBER_NUMBER, OF(total, cost), 0},
                                              {"co2_kg", MEMBER_NUMBER, OF(total, co2_kg), 0},
                                              {"period", MEMBER_TIME, OF(total, period), 0},
                                              {0}};

struct slot_name {
    char text[24];
};

static struct slot_name slot_name(int slot)
{
    struct slot_name name;
    snprintf(name.text, sizeof name.text, "interval/%d", slot);
    return name;
}

void ledger_open(struct ledger *ledger, struct database *store)
{
    *ledger = (struct ledger){.store = store, .sums = json_object()};
    for (int i = 0; i < LEDGER_RECORDS; i++)
        ledger->records[i] = database_read_document(store, slot_name(i).text);
    json_t *totals = database_read_document(store, "totals");
    members_read(total_members, json_object_get(totals, "today"), &ledger->today);
    members_read(total_members, json_object_get(totals, "month"), &ledger->month);
    json_decref(totals);
}

static void save_totals(struct ledger *ledger)
{
    if (ledger->store && ledger->today.period)
        database_put_document(ledger->store, "totals",
                              json_finish(json_pack("{so so}", "today", members_json(total_members, &ledger->today),
                                                    "month", members_json(total_members, &ledger->month))));
}

void ledger_close(struct ledger *ledger)
{
    save_totals(ledger);
    for (int i = 0; i < LEDGER_RECORDS; i++)
        json_decref(ledger->records[i]);
    json_decref(ledger->sums);
}

static void add_point(void *context, const char *path, double value)
{
    struct ledger *ledger = context;
    const char *field = strrchr(path, '/');
    bool kept = field && strncmp(path, "devices/", strlen("devices/")) != 0 &&
                (!strcmp(field, "/power") || !strcmp(field, "/expected") || !strcmp(field, "/soc") ||
                 !strcmp(field, "/buy") || strstr(path, "/flow/"));
    if (!kept || isnan(value) || !ledger->hours)
        return;
    if (!json_object_get(ledger->sums, path))
        json_object_set_new(ledger->sums, path, json_pack("[ff]", 0.0, 0.0));
    json_t *pair = json_object_get(ledger->sums, path), *sum = json_array_get(pair, 0),
           *hours = json_array_get(pair, 1);
    json_real_set(sum, json_real_value(sum) + value * ledger->hours);
    json_real_set(hours, json_real_value(hours) + ledger->hours);
}

static void count_money(struct ledger *ledger, const struct core *core)
{
    struct total *totals[] = {&ledger->open, &ledger->today, &ledger->month};
    int64_t now_ms = core->view.now_ms;
    for (int i = 0; i < core->site->network_count && core->ready; i++) {
        const struct network_guide *prices = &core->guide.networks[i];
        double kwh = core->view.networks[i].flow_kw * ledger->hours,
               cost = kwh * (kwh > 0 ? prices->buy : prices->sell);
        double co2_kg =
            fmax(0, kwh) * fmax(0, profile_bridged(&core->site->networks[i].co2_kg_per_kwh, now_ms, now_ms + 1));
        for (int j = 0; j < COUNT_OF(totals) && isfinite(cost); j++) {
            totals[j]->cost += cost;
            totals[j]->co2_kg += co2_kg;
        }
    }
}

static char *close_interval(struct ledger *ledger)
{
    const char *path;
    json_t *means = json_object(), *pair;
    json_object_foreach(ledger->sums, path, pair)
    {
        json_object_set_new(
            means, path,
            json_rounded(json_real_value(json_array_get(pair, 0)) / json_real_value(json_array_get(pair, 1)), 4));
    }
    json_object_clear(ledger->sums);
    int64_t start_ms = ledger->open.period * HISTORY_BIN_MS;
    int slot = (int)(ledger->open.period % LEDGER_RECORDS);
    json_decref(ledger->records[slot]);
    ledger->records[slot] =
        json_pack("{ss ss so so so}", "start", timestamp_text(start_ms).text, "end",
                  timestamp_text(start_ms + HISTORY_BIN_MS).text, "cost", json_rounded(ledger->open.cost, 4),
                  "co2_kg", json_rounded(ledger->open.co2_kg, 3), "means", means);
    if (ledger->store)
        database_put_document(ledger->store, slot_name(slot).text, json_dumps(ledger->records[slot], JSON_STYLE));
    save_totals(ledger);
    return json_dumps(ledger->records[slot], JSON_STYLE);
}

static void enter(struct total *total, int64_t period)
{
    if (total->period != period)
        *total = (struct total){.period = period};
}

char *ledger_record(struct ledger *ledger, const struct core *core, json_t *state)
{
    const struct view *view = &core->view;
    const struct calendar *calendar = &core->site->calendar;
    if (clock_is_unset(view->now_ms))
        return NULL;
    /* The readings stand for the period that has just ended. */
    ledger->hours = hours_of(view->elapsed_ms);
    points_visit(state, add_point, ledger);
    count_money(ledger, core);
    int64_t quarter = view->now_ms / HISTORY_BIN_MS;
    if (quarter == ledger->open.period)
        return NULL;
    enter(&ledger->today, zone_day(calendar->zone, view->now_ms));
    enter(&ledger->month, period_around(calendar, (struct period){PERIOD_MONTH, 1}, view->now_ms).from_ms);
    char *record = ledger->open.period ? close_interval(ledger) : NULL;
    enter(&ledger->open, quarter);
    return record;
}

static json_t *total_json(const struct total *total)
{
    return json_pack("{so so}", "cost", json_rounded(total->cost, 2), "co2_kg", json_rounded(total->co2_kg, 1));
}

json_t *ledger_totals(const struct ledger *ledger)
{
    return json_pack("{so so}", "today", total_json(&ledger->today), "month", total_json(&ledger->month));
}

static const char *start_of(const json_t *record)
{
    const char *start = json_string_value(json_object_get(record, "start"));
    return start ? start : "";
}

static int compare_starts(const void *a, const void *b)
{
    return strcmp(start_of(*(json_t *const *)a), start_of(*(json_t *const *)b));
}

char *ledger_history(const struct ledger *ledger)
{
    json_t *sorted[LEDGER_RECORDS], *list = json_array();
    memcpy(sorted, ledger->records, sizeof sorted);
    qsort(sorted, LEDGER_RECORDS, sizeof(json_t *), compare_starts);
    for (int i = 0; i < LEDGER_RECORDS; i++)
        if (sorted[i])
            json_array_append(list, sorted[i]);
    return json_finish(list);
}
