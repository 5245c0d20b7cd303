#include "tools/hil/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/hil/trace.h"

#define BYTES_PER_MB 1e6

/* What one period offers to be judged. */
struct sample {
    const struct site *site;
    struct plant *plant;
    const struct core *core; /* NULL while the controller is down */
    int64_t elapsed_ms;
};

void verdict_add(struct verdict *verdict, const char *title, int line, bool passed, const char *detail)
{
    struct check *check = ARENA_APPEND(&verdict->arena, verdict->checks, verdict->check_count);

    *check = (struct check){.title = title, .line = line, .passed = passed, .out_of_range_since_ms = FOREVER_MS};
    snprintf(check->detail, sizeof check->detail, "%s", detail);
}

struct verdict verdict_begin(const struct scenario *scenario, FILE *trace)
{
    struct verdict verdict = {.scenario = scenario, .trace = trace};

    /* What must hold throughout passes until it fails. What must happen once fails until it happens. */
    for (int i = 0; i < scenario->expectation_count; i++) {
        const struct expectation *expectation = &scenario->expectations[i];
        verdict_add(&verdict, expectation->title, expectation->line, !expectation->once, "");
    }
    verdict_add(&verdict, "the plant's audit finds no rule broken", 0, true, "");

    if (trace)
        trace_write_heading(trace, scenario->site);
    return verdict;
}

/* The first active alarm that the expectation is about, or NULL. */
static const struct alarm *find_alarm(const struct core *core, const struct expectation *expectation)
{
    const struct alarms *alarms = core_active_alarms(core);

    for (int i = 0; i < alarms->count; i++) {
        const struct alarm *alarm = &alarms->active[i];
        bool code_matches = expectation->target == ANY_ALARM || (int)alarm->code == expectation->target;
        bool subject_matches =
            !expectation->alarm_subject || strcmp(alarm->subject, expectation->alarm_subject) == 0;
        if (code_matches && subject_matches)
            return alarm;
    }
    return NULL;
}

/* Returns NAN for an alarm or a mode while the controller is down. */
static double measure(const struct expectation *expectation, const struct sample *sample)
{
    const struct plant_audit *audit = plant_audit(sample->plant);
    int target = expectation->target;

    switch (expectation->measure) {
    case MEASURE_POINT:
        return plant_true_value(sample->plant, target);
    case MEASURE_PEAK:
        return audit->networks[target].peak_kw;
    case MEASURE_UNSERVED:
        return audit->carriers[target].unserved_kwh;
    case MEASURE_COUNTER:
        return counter_at(sample->site, audit, target).value;
    case MEASURE_STARTS:
        return plant_audit_unit_starts(audit, &sample->site->units[target]);
    case MEASURE_ALARM:
        if (sample->core)
            return find_alarm(sample->core, expectation) != NULL;
        break;
    case MEASURE_MODE:
        if (sample->core)
            return core_mode(sample->core);
        break;
    }
    return NAN;
}

/* Writes what was seen into the check's detail. */
static void describe(struct check *check, const struct expectation *expectation, const struct sample *sample,
                     double value)
{
    int length =
        snprintf(check->detail, sizeof check->detail, "at %.10g s ", (double)sample->elapsed_ms / SECOND_MS);
    char *rest = check->detail + length;
    size_t room = sizeof check->detail - (size_t)length;

    if (isnan(value)) {
        snprintf(rest, room, "the controller was down");
    } else if (expectation->measure == MEASURE_MODE) {
        snprintf(rest, room, "it was %s", control_mode_names[(int)value]);
    } else if (expectation->measure == MEASURE_ALARM) {
        const struct alarm *alarm = find_alarm(sample->core, expectation);
        if (alarm)
            snprintf(rest, room, "it was active: %.180s", alarm->message);
        else
            snprintf(rest, room, "it was clear");
    } else {
        snprintf(rest, room, "it was %.6g", value);
    }
}

/* Returns whether the value is in range, or has been out of it for less than the grace time. */
static bool is_within_grace(struct check *check, bool in_range, int64_t elapsed_ms, int64_t grace_ms)
{
    if (in_range) {
        check->out_of_range_since_ms = FOREVER_MS;
        return true;
    }

    if (check->out_of_range_since_ms == FOREVER_MS)
        check->out_of_range_since_ms = elapsed_ms;
    return elapsed_ms - check->out_of_range_since_ms < grace_ms;
}

static void judge(struct check *check, const struct expectation *expectation, const struct sample *sample)
{
    double value = measure(expectation, sample);

    /* Before its first period, the controller has no mode and no alarms to judge. */
    if (sample->elapsed_ms == 0 && isnan(value))
        return;

    check->sample_count++;
    bool in_range = value >= expectation->min_value && value <= expectation->max_value;

    if (expectation->once && !check->passed) {
        check->passed = in_range;
        describe(check, expectation, sample, value);
    } else if (!expectation->once && check->passed) {
        check->passed = is_within_grace(check, in_range, sample->elapsed_ms, expectation->grace_ms);
        if (!check->passed)
            describe(check, expectation, sample, value);
    }
}

/* The first violation that is not tolerated fails the check. The audit keeps only a limited number of violations,
 * so they are cleared each period; otherwise tolerated ones could crowd out the others. */
static void judge_audit(struct verdict *verdict, struct plant *plant)
{
    const struct scenario *scenario = verdict->scenario;
    const struct plant_audit *audit = plant_audit(plant);
    struct check *check = &verdict->checks[scenario->expectation_count];

    for (int i = 0; i < plant_audit_kept_violations(audit) && check->passed; i++) {
        const struct plant_violation *violation = &audit->violations[i];
        if (scenario->tolerated[violation->rule])
            continue;

        double at_s = (double)(violation->at_ms - scenario->start_ms) / SECOND_MS;
        check->passed = false;
        snprintf(check->detail, sizeof check->detail, "at %.10g s, %.60s: %s", at_s, violation->asset,
                 violation->description);
    }

    plant_clear_violations(plant);
}

/* Returns NAN if the system does not tell. */
static double resident_memory_mb(void)
{
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return NAN;

    char line[128] = "";
    bool has_line = fgets(line, sizeof line, file) != NULL;
    fclose(file);
    if (!has_line)
        return NAN;

    /* The second number of the line counts the resident pages. */
    double pages = strtod(strchrnul(line, ' '), NULL);
    return pages * (double)sysconf(_SC_PAGESIZE) / BYTES_PER_MB;
}

static void sample_memory(struct verdict *verdict, int64_t elapsed_ms)
{
    const struct scenario *scenario = verdict->scenario;

    if (verdict->early_memory_mb == 0 && elapsed_ms >= scenario->duration_ms / 4)
        verdict->early_memory_mb = resident_memory_mb();
    if (elapsed_ms >= scenario->duration_ms - scenario->site->control.period_ms)
        verdict->final_memory_mb = resident_memory_mb();
}

void verdict_sample(struct verdict *verdict, struct plant *plant, const struct core *core, int64_t elapsed_ms)
{
    const struct scenario *scenario = verdict->scenario;
    struct sample sample = {.site = scenario->site, .plant = plant, .core = core, .elapsed_ms = elapsed_ms};

    for (int i = 0; i < scenario->expectation_count; i++) {
        const struct expectation *expectation = &scenario->expectations[i];
        if (elapsed_ms >= expectation->span.from_ms && elapsed_ms <= expectation->span.to_ms)
            judge(&verdict->checks[i], expectation, &sample);
    }
    judge_audit(verdict, plant);

    if (verdict->trace)
        trace_write_row(verdict->trace, scenario, plant, core, elapsed_ms);
    sample_memory(verdict, elapsed_ms);
    verdict->periods++;
}

void verdict_end(struct verdict *verdict)
{
    for (int i = 0; i < verdict->scenario->expectation_count; i++) {
        struct check *check = &verdict->checks[i];
        if (check->sample_count > 0)
            continue;

        check->passed = false;
        snprintf(check->detail, sizeof check->detail, "no period fell in its time");
    }
}

int verdict_failure_count(const struct verdict *verdict)
{
    int count = 0;
    for (int i = 0; i < verdict->check_count; i++) {
        if (!verdict->checks[i].passed)
            count++;
    }
    return count;
}

bool verdict_passed(const struct verdict *verdict)
{
    return verdict_failure_count(verdict) == 0;
}
