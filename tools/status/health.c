#include "tools/status/health.h"

#include <string.h>

#include "tools/report/words.h"

const char *const health_names[] = {"ok", "warning", "critical", "stopped", "unknown"};
const char *const health_headings[] = {"OK", "WARNING", "CRITICAL", "STOPPED", "UNKNOWN"};

const char *status_text_of(struct arena *arena, const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    char *copy = arena_printf(arena, "%s", text ? text : "");

    for (char *c = copy; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    return copy;
}

const char *status_mode_words(struct arena *arena, const json_t *status)
{
    const char *name = status_text_of(arena, status, "mode");

    for (enum control_mode mode = 0; control_mode_names[mode]; mode++)
        if (strcmp(control_mode_names[mode], name) == 0)
            return mode_words(mode);
    return name;
}

static bool is_critical(const json_t *alarm)
{
    const char *severity = json_string_value(json_object_get(alarm, "severity"));

    return severity && strcmp(severity, "critical") == 0;
}

/* The oldest critical alarm, or else the oldest of all. NULL if there is none. */
static const json_t *worst_alarm(const json_t *alarms)
{
    for (size_t i = 0; i < json_array_size(alarms); i++)
        if (is_critical(json_array_get(alarms, i)))
            return json_array_get(alarms, i);

    return json_array_get(alarms, 0);
}

static struct health judge_status(struct arena *arena, const json_t *status)
{
    const char *mode = status_text_of(arena, status, "mode");
    const char *name = status_text_of(arena, json_object_get(status, "site"), "name");
    const char *opening = arena_printf(arena, "%s is %s", name, status_mode_words(arena, status));

    const json_t *alarms = json_object_get(status, "alarms");
    const json_t *worst = worst_alarm(alarms);
    if (!worst) {
        bool is_usual = strcmp(mode, control_mode_names[MODE_NORMAL]) == 0 ||
                        strcmp(mode, control_mode_names[MODE_SHADOW]) == 0;
        return (struct health){is_usual ? HEALTH_OK : HEALTH_WARNING,
                               arena_printf(arena, "%s; no alarms", opening)};
    }

    const char *summary =
        arena_printf(arena, "%s; %s: %s", opening, alarm_words(status_text_of(arena, worst, "code")),
                     status_text_of(arena, worst, "subject"));

    size_t others = json_array_size(alarms) - 1;
    if (others > 0)
        summary = arena_printf(arena, "%s, and %zu more %s", summary, others, others == 1 ? "alarm" : "alarms");
    return (struct health){is_critical(worst) ? HEALTH_CRITICAL : HEALTH_WARNING, summary};
}

static struct health judge_answer(struct arena *arena, const json_t *answer)
{
    const json_t *status = json_object_get(answer, "status");

    if (json_is_true(json_object_get(answer, "overdue"))) {
        double age_s = json_number_value(json_object_get(answer, "age_s"));
        return (struct health){
            HEALTH_CRITICAL, arena_printf(arena, "rhems is hung: its control loop has not run for %.0f s", age_s)};
    }

    if (!json_is_object(status))
        return (struct health){HEALTH_WARNING, "rhems is starting up"};
    return judge_status(arena, status);
}

struct health health_judge(struct arena *arena, enum status_outcome outcome, const json_t *answer, const char *path)
{
    switch (outcome) {
    case STATUS_ANSWERED:
        return judge_answer(arena, answer);
    case STATUS_NO_DAEMON:
        return (struct health){HEALTH_STOPPED, arena_printf(arena, "rhems is not running on %s", path)};
    case STATUS_SILENT:
        return (struct health){
            HEALTH_CRITICAL,
            arena_printf(arena, "rhems is hung: it runs, but gave no answer in %d s", STATUS_TIMEOUT_S)};
    case STATUS_REFUSED:
        return (struct health){HEALTH_UNKNOWN,
                               "this user may not ask rhems; use sudo, or join the group that rhems runs in"};
    default:
        return (struct health){
            HEALTH_UNKNOWN,
            arena_printf(arena, "the program that answers belongs to a user who does not own %s", path)};
    }
}
