#include "controller/daemon/periods.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"
#include "controller/assets/network/network.h"
#include "controller/persist/json_fields.h"

/* The first is written in each quarter hour, and has the open day and month. The second is written once a day. */
#define OPEN_DOCUMENT "totals"
#define PAST_DOCUMENT "periods"

enum { KEPT_DAYS = 98, KEPT_MONTHS = 25 };

/* The length of "2026-03-09" and of "2026-03". */
enum { DAY_LABEL_LENGTH = 10, MONTH_LABEL_LENGTH = 7 };

static double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static void set_number(json_t *object, const char *key, double value)
{
    if (json_real_set(json_object_get(object, key), value) != 0)
        json_object_set_new(object, key, json_real(value));
}

static void add_number(json_t *object, const char *key, double amount)
{
    set_number(object, key, number_at(object, key) + amount);
}

/* The member of that name, which is made an object if it is none. */
static json_t *object_at(json_t *object, const char *key)
{
    json_t *member = json_object_get(object, key);

    return json_is_object(member) ? member : json_add_object(object, key);
}

static json_t *take_object(const json_t *document, const char *key)
{
    json_t *member = json_object_get(document, key);

    return json_is_object(member) ? json_incref(member) : json_object();
}

void periods_open(struct periods *periods, struct database *database)
{
    json_t *past = database_read_document(database, PAST_DOCUMENT);
    json_t *open = database_read_document(database, OPEN_DOCUMENT);

    *periods = (struct periods){
        .database = database,
        .days = take_object(past, "days"),
        .months = take_object(past, "months"),
        .resumed = open,
        .quarter_ms = json_integer_value(json_object_get(open, "quarter")),
        .quarter_kwh = take_object(open, "quarter_kwh"),
    };
    json_decref(past);
}

static void save_open(const struct periods *periods)
{
    if (!periods->database || !periods->today)
        return;

    json_t *open = json_pack("{sO sO sI sO}", "today", periods->today, "month", periods->month, "quarter",
                             (json_int_t)periods->quarter_ms, "quarter_kwh", periods->quarter_kwh);
    database_put_document(periods->database, OPEN_DOCUMENT, json_finish(open));
}

static void save_past(const struct periods *periods)
{
    if (!periods->database)
        return;

    json_t *past = json_pack("{sO sO}", "days", periods->days, "months", periods->months);
    database_put_document(periods->database, PAST_DOCUMENT, json_finish(past));
}

void periods_close(struct periods *periods)
{
    save_open(periods);

    json_decref(periods->days);
    json_decref(periods->months);
    json_decref(periods->resumed);
    json_decref(periods->quarter_kwh);
}

/* A day's `period` is its number, counted from 1970. */
static struct time_text day_label(int64_t day)
{
    struct time_text label = timestamp_text(day * DAY_MS);

    label.text[DAY_LABEL_LENGTH] = '\0';
    return label;
}

/* A month's `period` is its start. */
static struct time_text month_label(const struct zone *zone, int64_t time_ms)
{
    struct time_text label = zone_text(zone, time_ms);

    label.text[MONTH_LABEL_LENGTH] = '\0';
    return label;
}

static int64_t period_of(const json_t *total)
{
    return json_time_value(json_object_get(total, "period"), 0);
}

static void resume(struct periods *periods, const struct zone *zone)
{
    json_t *today = json_object_get(periods->resumed, "today");
    json_t *month = json_object_get(periods->resumed, "month");

    if (period_of(today) > 0 && period_of(today) < FOREVER_MS / DAY_MS)
        json_object_set(periods->days, day_label(period_of(today)).text, today);
    if (period_of(month) > 0 && period_of(month) < FOREVER_MS)
        json_object_set(periods->months, month_label(zone, period_of(month)).text, month);

    json_decref(periods->resumed);
    periods->resumed = NULL;
}

static int compare_labels(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

/* The caller frees the list, whose texts belong to `totals`. */
static const char **sorted_labels(json_t *totals)
{
    const char **labels = NEW_ARRAY(const char *, json_object_size(totals));
    size_t count = 0;

    for (void *member = json_object_iter(totals); member; member = json_object_iter_next(totals, member)) {
        labels[count] = json_object_iter_key(member);
        count++;
    }
    qsort(labels, count, sizeof *labels, compare_labels);
    return labels;
}

/* It keeps a number of them and ignores the date, so that a clock set years ahead loses only one. */
static json_t *enter_total(json_t *totals, struct time_text label, int64_t period, int kept_count)
{
    json_t *total = object_at(totals, label.text);
    json_object_set_new(total, "period", json_time(period));

    int count = (int)json_object_size(totals);
    const char **labels = sorted_labels(totals);
    for (int i = 0; i < count && (int)json_object_size(totals) > kept_count; i++)
        if (strcmp(labels[i], label.text) != 0)
            json_object_del(totals, labels[i]);

    free(labels);
    return total;
}

/* Returns whether that was not the open quarter hour already. A local day begins only with a quarter hour. */
static bool enter_quarter(struct periods *periods, const struct calendar *calendar, int64_t time_ms)
{
    int64_t quarter_ms = floor_to(time_ms, QUARTER_HOUR_MS);
    if (periods->today && quarter_ms == periods->quarter_ms)
        return false;

    if (quarter_ms != periods->quarter_ms)
        json_object_clear(periods->quarter_kwh);
    periods->quarter_ms = quarter_ms;

    int64_t day = zone_day(calendar->zone, time_ms);
    if (!periods->today || day != period_of(periods->today)) {
        int64_t month_ms = period_containing(calendar, (struct period){PERIOD_MONTH, 1}, time_ms).from_ms;

        resume(periods, calendar->zone);
        periods->today = enter_total(periods->days, day_label(day), day, KEPT_DAYS);
        periods->month = enter_total(periods->months, month_label(calendar->zone, month_ms), month_ms, KEPT_MONTHS);
        save_past(periods);
    }

    save_open(periods);
    return true;
}

static void count_network(struct periods *periods, const struct state_estimate *estimate, int index)
{
    const char *name = estimate->site->networks[index].name;
    const struct network_estimate *network = &estimate->networks[index];
    double energy_kwh = network->counted_kw * hours_of(estimate->elapsed_ms);
    double co2_kg = network_emissions_kg(estimate, index);

    add_number(periods->quarter_kwh, name, fmax(0, energy_kwh));
    double demand_kw = number_at(periods->quarter_kwh, name) / hours_of(QUARTER_HOUR_MS);

    json_t *totals[] = {periods->today, periods->month};
    for (int i = 0; i < COUNT_OF(totals); i++) {
        add_number(totals[i], "cost", network->bill.energy_cost);
        add_number(totals[i], "co2_kg", co2_kg);

        json_t *flows = object_at(object_at(totals[i], "networks"), name);
        add_number(flows, "import", fmax(0, energy_kwh));
        add_number(flows, "export", fmax(0, -energy_kwh));
        set_number(flows, "peak", fmax(number_at(flows, "peak"), demand_kw));
    }
}

/* A billing month that does not begin on the first goes under the month in which it begins. */
static void note_bill(struct periods *periods, const struct state_estimate *estimate, int index)
{
    const struct account *account = &estimate->networks[index].bill.account;
    if (!account_is_open(account))
        return;

    json_t *month = periods->month;
    if (account->month.from_ms != period_of(month))
        month = object_at(periods->months, month_label(estimate->site->calendar.zone, account->month.from_ms).text);

    struct bill_amounts bill = network_bill(estimate, index);
    set_number(object_at(month, "bills"), estimate->site->networks[index].name, bill_amounts_total(&bill));
}

bool periods_count(struct periods *periods, const struct state_estimate *estimate, bool in_shadow)
{
    const struct site *site = estimate->site;
    if (clock_is_unset(estimate->now_ms))
        return false;

    bool has_changed = enter_quarter(periods, &site->calendar, estimate->now_ms - estimate->elapsed_ms);

    double hours = hours_of(estimate->elapsed_ms);
    json_t *totals[] = {periods->today, periods->month};
    for (int i = 0; i < COUNT_OF(totals); i++) {
        add_number(totals[i], "hours", hours);
        add_number(totals[i], "shadow_hours", in_shadow ? hours : 0);
    }
    for (int i = 0; i < site->network_count; i++) {
        count_network(periods, estimate, i);
        note_bill(periods, estimate, i);
    }

    has_changed |= enter_quarter(periods, &site->calendar, estimate->now_ms);
    return has_changed;
}

static void copy_rounded(json_t *to, const json_t *from, const char *key, int decimals)
{
    json_object_set_new(to, key, json_rounded(number_at(from, key), decimals));
}

static void add_cost_and_co2(json_t *json, const json_t *total)
{
    copy_rounded(json, total, "cost", 2);
    copy_rounded(json, total, "co2_kg", 1);
}

json_t *periods_totals(const struct periods *periods)
{
    json_t *totals = json_object();

    add_cost_and_co2(json_add_object(totals, "today"), periods->today);
    add_cost_and_co2(json_add_object(totals, "month"), periods->month);
    return totals;
}

static void add_total(json_t *json, const json_t *total, json_t *saving)
{
    add_cost_and_co2(json, total);
    copy_rounded(json, total, "hours", 2);
    copy_rounded(json, total, "shadow_hours", 2);

    json_t *networks = json_add_object(json, "networks");
    const char *name;
    json_t *flows;
    json_object_foreach(json_object_get(total, "networks"), name, flows)
    {
        json_t *network = json_add_object(networks, name);
        copy_rounded(network, flows, "import", 1);
        copy_rounded(network, flows, "export", 1);
        copy_rounded(network, flows, "peak", 1);
    }

    json_object_set_new(json, "saving", json_null());
    json_object_set_new(json, "saving_kind", json_null());
    json_object_update(json, saving);
}

static json_t *bill_json(const json_t *month)
{
    double bill = 0;
    const char *network;
    json_t *amount;

    json_object_foreach(json_object_get(month, "bills"), network, amount)
    {
        bill += json_number_value(amount);
    }
    return json_rounded(bill, 2);
}

/* The list ends with the open one. Any later ones were counted while the clock was wrong. */
static void list_totals(json_t *list, json_t *totals, const json_t *open, const char *label_key,
                        const json_t *savings)
{
    const char **labels = sorted_labels(totals);

    for (size_t i = 0; i < json_object_size(totals); i++) {
        const json_t *total = json_object_get(totals, labels[i]);
        json_t *json = json_pack("{ss}", label_key, labels[i]);

        add_total(json, total, json_object_get(savings, labels[i]));
        if (strlen(labels[i]) == MONTH_LABEL_LENGTH)
            json_object_set_new(json, "bill", bill_json(total));
        json_array_append_new(list, json);

        if (total == open)
            break;
    }
    free(labels);
}

char *periods_payload(const struct periods *periods, const json_t *savings)
{
    json_t *payload = json_object();

    list_totals(json_add_array(payload, "days"), periods->days, periods->today, "date", savings);
    list_totals(json_add_array(payload, "months"), periods->months, periods->month, "month", savings);
    return json_finish(payload);
}
