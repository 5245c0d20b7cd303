#include "forecast/forecast_json.h"

#include "config/price.h"

static json_t *prices_json(const struct site *site, const struct network *network, int64_t made_ms)
{
    json_t *buy = json_array(), *sell = json_array(), *estimated = json_array();
    int64_t from_ms = made_ms;
    for (int t = 0; t < site->step_count; from_ms += site->step_ms[t++]) {
        struct price price = network_price(network, (struct span){from_ms, from_ms + site->step_ms[t]}, made_ms);
        json_array_append_new(buy, json_rounded(price.buy, 6));
        json_array_append_new(sell, json_rounded(price.sell, 6));
        json_array_append_new(estimated, json_boolean(price.estimated));
    }
    return json_pack("{so so so}", "buy", buy, "sell", sell, "price_estimated", estimated);
}

static json_t *accuracy_json(const struct accuracy *accuracy)
{
    return json_pack("{so so so}", "next_hour", json_rounded(tally_error(&accuracy->next_hour), 4), "next_day",
                     json_rounded(tally_error(&accuracy->next_day), 4), "coverage",
                     json_rounded(tally_coverage(&accuracy->next_day), 4));
}

json_t *forecasts_json(const struct site *site, int64_t made_ms, const struct forecast *forecasts,
                       const struct accuracy *accuracies)
{
    json_t *json = json_pack("{s[] s{} s{} s{}}", "steps", "loads", "renewables", "networks");
    int64_t from_ms = made_ms;
    for (int t = 0; t < site->step_count; from_ms += site->step_ms[t++])
        json_array_append_new(
            json_object_get(json, "steps"),
            json_pack("{ss sf}", "start", timestamp_text(from_ms).text, "hours", hours_of(site->step_ms[t])));
    for (int i = 0; i < forecast_quantity_count(site); i++)
        json_object_set_new(json_object_get(json, quantity_section(site, i)), quantity_name(site, i),
                            json_pack("{so so so so*}", "p10",
                                      json_rounded_list(forecasts[i].p10, site->step_count, 3), "p50",
                                      json_rounded_list(forecasts[i].p50, site->step_count, 3), "p90",
                                      json_rounded_list(forecasts[i].p90, site->step_count, 3), "error",
                                      accuracies ? accuracy_json(&accuracies[i]) : NULL));
    for (int i = 0; i < site->network_count; i++)
        json_object_set_new(json_object_get(json, "networks"), site->networks[i].name,
                            prices_json(site, &site->networks[i], made_ms));
    return json;
}
