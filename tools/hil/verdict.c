#include "tools/hil/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/report/csv.h"

void verdict_add(struct verdict_sheet *sheet, const char *title, int line, bool passed, const char *detail)
{
    struct check *check = ARENA_APPEND(&sheet->arena, sheet->checks, sheet->count);
    *check = (struct check){.title = title, .line = line, .passed = passed, .outside_since_ms = FOREVER_MS};
    snprintf(check->detail, sizeof check->detail, "%s", detail);
}

struct verdict_sheet verdict_begin(const struct scenario *scenario, FILE *trace)
{
    struct verdict_sheet sheet = {.scenario = scenario, .trace = trace};
    for (int i = 0; i < scenario->expectation_count; i++)
        verdict_add(&sheet, scenario->expectations[i].title, scenario->expectations[i].line,
                    !scenario->expectations[i].once, "");
    verdict_add(&sheet, "the plant's audit finds no rule broken", 0, true, "");
    if (!trace)
        return sheet;
    fputs("time,seconds,mode,alarms", trace);
    for (int i = 0; i < scenario->site->point_count; i++) {
        fputc(',', trace);
        csv_write_text(scenario->site->points[i].name, trace);
    }
    fputc('\n', trace);
    return sheet;
}

/* The first that fits; NULL if none does. */
static const struct alarm *find_alarm(const struct core *core, const struct expectation *expectation)
{
    for (const struct alarm *alarm = core->alarms.active; alarm && alarm < core->alarms.active + core->alarms.count;
         alarm++)
        if ((expectation->subject < 0 || (int)alarm->code == expectation->subject) &&
            (!expectation->alarm_subject || !strcmp(alarm->subject, expectation->alarm_subject)))
            return alarm;
    return NULL;
}

static double measure(const struct site *site, const struct expectation *expectation, struct plant *plant,
                      const struct core *core)
{
    const struct plant_audit *audit = plant_audit(plant);
    double starts = 0;
    switch (expectation->measure) {
    case MEASURE_POINT:
        return plant_true_value(plant, expectation->subject);
    case MEASURE_PEAK:
        return audit->networks[expectation->subject].peak_kw;
    case MEASURE_UNSERVED:
        return audit->carriers[expectation->subject].unserved_kwh;
    case MEASURE_STARTS:
        for (int i = 0; i < site->machine_count; i++)
            starts += site->machines[i].unit == expectation->subject ? audit->starts[i] : 0;
        return starts;
    case MEASURE_ALARM:
        return core ? find_alarm(core, expectation) != NULL : NAN;
    default:
        return core ? core->mode : NAN;
    }
}

static void describe(struct check *check, const struct expectation *expectation, const struct core *core,
                     double value, int64_t elapsed_ms)
{
    int length = snprintf(check->detail, sizeof check->detail, "at %.10g s ", (double)elapsed_ms / SECOND_MS);
    char *rest = check->detail + length;
    size_t room = sizeof check->detail - (size_t)length;
    if (isnan(value))
        snprintf(rest, room, "the controller was down");
    else if (expectation->measure == MEASURE_ALARM)
        snprintf(rest, room, "it was %s%.180s", value ? "active: " : "clear",
                 value ? find_alarm(core, expectation)->message : "");
    else if (expectation->measure == MEASURE_MODE)
        snprintf(rest, room, "it was %s", control_mode_names[(int)value]);
    else
        snprintf(rest, room, "it was %.6g", value);
}

static void judge(struct check *check, const struct expectation *expectation, const struct core *core, double value,
                  int64_t elapsed_ms)
{
    bool inside = value >= expectation->above && value <= expectation->below;
    if (!elapsed_ms && isnan(value)) /* the controller has had no period yet */
        return;
    check->samples++;
    if (expectation->once && !check->passed) {
        check->passed = inside;
        describe(check, expectation, core, value, elapsed_ms);
    } else if (!expectation->once && check->passed) {
        check->outside_since_ms =
            inside ? FOREVER_MS : (check->outside_since_ms == FOREVER_MS ? elapsed_ms : check->outside_since_ms);
        check->passed = elapsed_ms - check->outside_since_ms < expectation->grace_ms;
        if (!check->passed)
            describe(check, expectation, core, value, elapsed_ms);
    }
}

static void write_row(const struct verdict_sheet *sheet, struct plant *plant, const struct core *core,
                      int64_t elapsed_ms)
{
    fprintf(sheet->trace, "%s,%.10g,%s,", timestamp_text(sheet->scenario->start_ms + elapsed_ms).text,
            (double)elapsed_ms / SECOND_MS, core ? control_mode_names[core->mode] : "down");
    for (int i = 0; core && i < core->alarms.count; i++)
        fprintf(sheet->trace, "%s%s", i ? " " : "", alarm_kinds[core->alarms.active[i].code].name);
    for (int i = 0; i < sheet->scenario->site->point_count; i++)
        fprintf(sheet->trace, ",%.6g", plant_true_value(plant, i) + 0.0);
    fputc('\n', sheet->trace);
}

static double resident_mb(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    bool read = file && fgets(line, sizeof line, file);
    if (file)
        fclose(file);
    return read ? strtod(strchrnul(line, ' '), NULL) * (double)sysconf(_SC_PAGESIZE) / 1e6 : NAN;
}

/* The audit keeps only so many, so those that are tolerated are taken out as they come. */
static void watch_audit(struct verdict_sheet *sheet, struct plant *plant)
{
    struct check *check = &sheet->checks[sheet->scenario->expectation_count];
    const struct plant_audit *audit = plant_audit(plant);
    for (int i = 0; i < audit->violation_count && i < PLANT_VIOLATIONS_KEPT; i++) {
        const struct plant_violation *violation = &audit->violations[i];
        if (sheet->scenario->tolerated[violation->rule] || sheet->violations_seen++)
            continue;
        check->passed = false;
        snprintf(check->detail, sizeof check->detail, "at %.10g s, %.60s: %s",
                 (double)(violation->at_ms - sheet->scenario->start_ms) / SECOND_MS, violation->asset,
                 violation->description);
    }
    plant_forget_violations(plant);
}

void verdict_sample(struct verdict_sheet *sheet, struct plant *plant, const struct core *core, int64_t elapsed_ms)
{
    const struct scenario *scenario = sheet->scenario;
    for (int i = 0; i < scenario->expectation_count; i++) {
        const struct expectation *expectation = &scenario->expectations[i];
        if (elapsed_ms >= expectation->span.from_ms && elapsed_ms <= expectation->span.to_ms)
            judge(&sheet->checks[i], expectation, core, measure(scenario->site, expectation, plant, core),
                  elapsed_ms);
    }
    watch_audit(sheet, plant);
    if (sheet->trace)
        write_row(sheet, plant, core, elapsed_ms);
    if (!sheet->early_mb && elapsed_ms >= scenario->duration_ms / 4)
        sheet->early_mb = resident_mb();
    if (elapsed_ms >= scenario->duration_ms - scenario->site->control.period_ms)
        sheet->final_mb = resident_mb();
    sheet->periods++;
}

void verdict_end(struct verdict_sheet *sheet)
{
    for (int i = 0; i < sheet->scenario->expectation_count; i++)
        if (!sheet->checks[i].samples) {
            sheet->checks[i].passed = false;
            snprintf(sheet->checks[i].detail, sizeof sheet->checks[i].detail, "no period fell in its time");
        }
}

bool verdict_passed(const struct verdict_sheet *sheet)
{
    bool passed = true;
    for (int i = 0; i < sheet->count; i++)
        passed &= sheet->checks[i].passed;
    return passed;
}
