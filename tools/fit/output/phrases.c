#include "tools/fit/output/phrases.h"

#include <string.h>

#include "common/text.h"
#include "tools/report/amounts.h"

const struct status_words status_words[ROW_STATUS_COUNT] = {
    [ROW_USABLE] = {"steady", "usable"},
    [ROW_INCOMPLETE] = {"with a missing value", "incomplete"},
    [ROW_STOPPED] = {"stopped", "stopped"},
    [ROW_TRANSIENT] = {"in a transient", "transient"},
    [ROW_BELOW_RANGE] = {"below the minimum load", "below_range"},
    [ROW_ABOVE_RANGE] = {"above the rating", "above_range"},
    [ROW_WILD] = {"wild", "wild"},
};

const char *percent_phrase(const struct fit *fit, double share)
{
    if (!isfinite(share))
        return "-";

    return arena_printf(fit->log->arena, "%s %%", grouped_decimals(fit->log->arena, 100 * share, 1));
}

const char *count_phrase(const struct fit *fit, int count)
{
    return grouped_decimals(fit->log->arena, count, 0);
}

const char *outputs_phrase(const struct fit *fit, struct interval outputs_kw)
{
    struct arena *arena = fit->log->arena;
    struct shown_unit unit = flow_unit(fit, CURVE_MAIN_FLOW);

    return arena_printf(arena, "%s to %s", significant_digits(arena, outputs_kw.low / unit.size),
                        amount_text(arena, unit, outputs_kw.high));
}

const char *temperature_phrase(const struct fit *fit, double temperature)
{
    struct arena *arena = fit->log->arena;
    const char *unit = fit->log->temperatures[fit->temperature].profile.unit;
    if (!unit)
        return significant_digits(arena, temperature);

    return arena_printf(arena, "%s %s%s", significant_digits(arena, temperature),
                        word_is_listed("C F", unit) ? "°" : "", unit);
}

const char *flow_phrase(const struct fit *fit, int flow)
{
    char *name = arena_printf(fit->log->arena, "%s", log_carrier_name(fit->log, flow));

    for (char *c = strchr(name, '_'); c; c = strchr(c, '_'))
        *c = ' ';
    return name;
}
