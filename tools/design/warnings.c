/* What a study's reader must not overlook. */
#include <math.h>
#include <string.h>

#include "tools/design/tables.h"

const char *shortfall_text(struct arena *arena, const struct site *site, const struct annual *annual, int carrier)
{
    const struct shortfall *unserved = &annual->unserved[carrier];
    return arena_printf(arena, "%s falls short by up to %.*f kW, at %s, and by %s kWh a year",
                        site->carriers[carrier].name, unserved->worst_kw < 10 ? 2 : 0, unserved->worst_kw,
                        zone_text(site->calendar.zone, unserved->worst_ms).text,
                        grouped_digits(arena, unserved->energy_kwh));
}

static void warn(struct findings *findings, const char *text)
{
    *ARENA_APPEND(&findings->arena, findings->warnings, findings->warning_count) = text;
}

static void warn_of_excess(struct findings *findings, const struct quota *quota, const char *name, const char *unit,
                           double used)
{
    if (quota->period.kind == PERIOD_YEAR && used > 1.001 * quota->amount + 0.5)
        warn(findings, arena_printf(&findings->arena, "Over the whole year, %s of %s %s is passed by %s %s.", name,
                                    grouped_digits(&findings->arena, quota->amount), unit,
                                    grouped_digits(&findings->arena, used - quota->amount), unit));
}

static void warn_of_slips(struct findings *findings, const struct design_report *report)
{
    const struct study *study = &report->timetable->site->study;
    double days = 0;
    for (int p = 0; p < report->timetable->period_count; p++)
        days += report->timetable->periods[p].weight * hours_of(site_horizon_ms(report->timetable->site)) / 24;
    if (fabs(days - 365) > 7)
        warn(findings, arena_printf(&findings->arena, "The periods' weights make a year of %.0f days.", days));
    for (const struct offer *offer = study->offers; offer < study->offers + study->offer_count; offer++) {
        int members = 0;
        for (int i = 0; i < study->offer_count && offer->choice; i++)
            members += study->offers[i].choice && !strcmp(study->offers[i].choice, offer->choice);
        if (members == 1)
            warn(findings, arena_printf(&findings->arena, "Only %s has the choice '%s'; is that misspelt?",
                                        offer->name, offer->choice));
    }
}

static void warn_of_year(struct findings *findings, const struct design_report *report)
{
    const struct site *site = report->timetable->site;
    const struct annual *year = &report->year.annual;
    if (*report->year.problem) {
        warn(findings,
             arena_printf(&findings->arena, "The design was not run through the year: %s.", report->year.problem));
        return;
    }
    for (int i = 0; i < site->carrier_count; i++)
        if (year->unserved[i].worst_kw)
            warn(findings, arena_printf(&findings->arena, "Over the whole year, %s.",
                                        shortfall_text(&findings->arena, site, year, i)));
    if (findings->warning_count)
        warn(findings, "To size for such a day, add it under 'periods' with weight 0.");
    if (site->co2.capped)
        warn_of_excess(findings, &site->co2.cap, "the CO2 cap", "kg", year->co2_kg);
    for (int i = 0; i < site->network_count; i++)
        for (int j = 0; j < site->networks[i].quota_count; j++)
            warn_of_excess(findings, &site->networks[i].quotas[j],
                           arena_printf(&findings->arena, "%s's quota", site->networks[i].name), "kWh",
                           year->import_kwh[i]);
    if (report->year.concessions)
        warn(findings, arena_printf(&findings->arena,
                                    "In %d of the year's plans, a rule such as a balance or a store's "
                                    "target had to give way.",
                                    report->year.concessions));
}

void findings_warn(struct findings *findings, const struct design_report *report)
{
    warn_of_year(findings, report);
    warn_of_slips(findings, report);
}
