/* What is saved, published and recorded of a network. */
#include "controller/assets/report.h"

#include "common/json.h"
#include "common/number.h"
#include "config/price.h"
#include "controller/assets/network/network.h"
#include "controller/persist/billing.h"

static const struct json_field charge_fields[] = {
    JSON_FIELD("peak", FIELD_NUMBER, struct demand_register, peak_kw),
    JSON_FIELD("billing_from", FIELD_TIME, struct demand_register, billing.from_ms),
    JSON_FIELD("billing_to", FIELD_TIME, struct demand_register, billing.to_ms),
    JSON_FIELD("interval_from", FIELD_TIME, struct demand_register, interval.from_ms),
    JSON_FIELD("interval_to", FIELD_TIME, struct demand_register, interval.to_ms),
    JSON_FIELD("interval_kwh", FIELD_NUMBER, struct demand_register, interval_kwh),
    JSON_FIELD("invoiced_floor", FIELD_NUMBER, struct demand_register, invoiced_floor),
    JSON_FIELD("invoiced_charge", FIELD_NUMBER, struct demand_register, invoiced_charge),
    JSON_FIELD("invoiced_end", FIELD_TIME, struct demand_register, invoiced_end_ms),
    {0},
};

static void save(const struct state_estimate *estimate, int index, json_t *snapshot)
{
    const struct network *rating = &estimate->site->networks[index];
    const struct network_estimate *network = &estimate->networks[index];

    json_t *stated_peaks = json_array();
    for (int i = 0; i < rating->charge_count; i++)
        json_array_append_new(stated_peaks, json_exact(rating->charges[i].peak_so_far_kw));

    json_t *charges =
        json_fields_write_list(charge_fields, network->charges, sizeof *network->charges, rating->charge_count);
    json_t *quotas =
        json_fields_write_list(quota_use_fields, network->quotas, sizeof *network->quotas, rating->quota_count);

    for (int i = 0; i < rating->charge_count; i++) {
        json_t *history = peak_history_json(&network->charges[i].history, &rating->charges[i]);
        json_object_set_new(json_array_get(charges, (size_t)i), "history", history);
    }

    json_t *json = json_object();
    json_object_set_new(json, "open", json_boolean(network->open));
    json_object_set_new(json, "stated_peaks", stated_peaks);
    json_object_set_new(json, "charges", charges);
    json_object_set_new(json, "quotas", quotas);
    json_object_set_new(json, "account", account_json(&network->bill.account, &rating->tariff));

    report_put(snapshot, "networks", rating->name, json);
}

/* The corrected peak is for the period that holds now, whichever that is. */
static void correct_peak(struct demand_register *meter, const struct demand_charge *charge)
{
    meter->peak_kw = charge->peak_so_far_kw;
    meter->billing = (struct span){0};
    meter->interval = (struct span){0};

    /* Without a billing period, only what exceeds the new peak is still to be billed. */
    if (charge->billing.kind == PERIOD_ENDLESS)
        meter->invoiced_end_ms = 0;
}

static void restore(struct state_estimate *estimate, int index, const struct saved_state *saved)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];
    const json_t *json = report_get(saved->snapshot, "networks", rating->name);

    network->open = json_is_true(json_object_get(json, "open"));
    account_read(json_object_get(json, "account"), &rating->tariff, &network->bill.account);
    json_fields_read_list(charge_fields, json_object_get(json, "charges"), network->charges,
                          sizeof *network->charges, rating->charge_count);
    json_fields_read_list(quota_use_fields, json_object_get(json, "quotas"), network->quotas,
                          sizeof *network->quotas, rating->quota_count);

    for (int i = 0; i < rating->charge_count; i++) {
        if (!saved->recent)
            demand_register_abandon_interval(&network->charges[i], &rating->charges[i]);

        /* An engineer corrects the billed peak by changing peak_so_far in the site file. */
        double stated_now_kw = rating->charges[i].peak_so_far_kw;
        double stated_then_kw = json_exact_value(json_array_get(json_object_get(json, "stated_peaks"), (size_t)i));
        if (stated_now_kw != stated_then_kw)
            correct_peak(&network->charges[i], &rating->charges[i]);

        const json_t *charge = json_array_get(json_object_get(json, "charges"), (size_t)i);
        peak_history_read(json_object_get(charge, "history"), &rating->charges[i], &network->charges[i].history);
        demand_register_refresh(&network->charges[i], &rating->charges[i]);
    }
}

static uint64_t fingerprint(const struct state_estimate *estimate, int index, bool in_control)
{
    (void)in_control;
    uint64_t hash = 0;

    for (int i = 0; i < estimate->site->networks[index].charge_count; i++) {
        int64_t peak_w = llround(1000 * estimate->networks[index].charges[i].peak_kw);
        hash = fingerprint_add(hash, peak_w);
    }
    return hash;
}

/* The price of the period that has just ended. A plan has only the mean of its step. */
static double present_price(const struct state_estimate *estimate, const struct network *network)
{
    struct span span = {estimate->now_ms - max_i64(1, estimate->elapsed_ms), estimate->now_ms};

    return network_price(network, span, estimate->now_ms).buy;
}

/* A charge is active while import counts towards its peak. */
static json_t *peaks_json(const struct state_estimate *estimate, int index)
{
    const struct network *rating = &estimate->site->networks[index];
    json_t *peaks = json_array();

    for (int i = 0; i < rating->charge_count; i++) {
        const struct demand_charge *charge = &rating->charges[i];
        const struct demand_register *meter = &estimate->networks[index].charges[i];
        bool active = schedule_contains(charge->calendar, &charge->when, meter->interval.from_ms);

        json_t *peak =
            json_pack("{ss so sb}", "name", charge->name, "billed", report_kw(meter->billed_kw), "active", active);
        json_array_append_new(peaks, peak);
    }
    return peaks;
}

static void publish(const struct controller_status *status, int index, json_t *state)
{
    const struct network *rating = &status->estimate->site->networks[index];
    const struct network_estimate *network = &status->estimate->networks[index];
    double buy = status->ready ? present_price(status->estimate, rating) : NAN;
    struct bill_amounts bill = network_bill(status->estimate, index);

    /* In shadow mode the plant does not follow the orders, so the flow is what the other meters leave. */
    bool is_inferred = status->orders->shadow && network->flow_is_known;

    json_t *json = json_object();
    json_object_set_new(json, "power", report_kw(network->power_kw));
    if (rating->io.power == NO_POINT)
        json_object_set_new(json, "expected", report_kw(is_inferred ? network->counted_kw : network->flow_kw));

    json_object_set_new(json, "buy", json_rounded(buy, 5));
    json_object_set_new(json, "bill", json_rounded(bill_amounts_total(&bill), 2));
    if (rating->charge_count > 0)
        json_object_set_new(json, "peak", report_kw(network->charges[0].billed_kw));

    json_object_set_new(json, "peaks", peaks_json(status->estimate, index));
    json_object_set_new(json, "max_import", report_kw(network->max_import_kw));
    json_object_set_new(json, "max_export", report_kw(network->max_export_kw));
    json_object_set_new(json, "connected", json_boolean(!network->open));

    report_put(state, "networks", rating->name, json);
}

static void record(const struct controller_status *status, int index, struct quarter *quarter)
{
    const struct network *rating = &status->estimate->site->networks[index];
    const struct network_estimate *network = &status->estimate->networks[index];
    const struct track_owner owner = {{"networks", rating->name}};

    bool has_meter = rating->io.power != NO_POINT;
    double flow_kw = network->flow_is_known ? network->counted_kw : NAN;

    track_sample(quarter, &owner, "import", TRACK_MEAN, positive_part(flow_kw), measured_if(has_meter));
    track_sample(quarter, &owner, "export", TRACK_NONZERO_MEAN, positive_part(-flow_kw), measured_if(has_meter));
    track_sample(quarter, &owner, "buy", TRACK_MEAN, network->bill.rates.buy, TRACK_CALCULATED);
    if (rating->sell.given)
        track_sample(quarter, &owner, "sell", TRACK_MEAN, network->bill.rates.sell, TRACK_CALCULATED);
}

const struct asset_reporter network_reporter = {
    .save = save,
    .restore = restore,
    .fingerprint = fingerprint,
    .publish = publish,
    .record = record,
};
