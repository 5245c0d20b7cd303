#include "controller/operator/request.h"

#include <math.h>
#include <stdarg.h>

#define MAX_EFFECT_MS (366 * DAY_MS)

void request_refuse(struct request *request, const char *format, ...)
{
    if (request->refused)
        return;
    request->refused = true;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(request->result.reason, sizeof request->result.reason, format, arguments);
    va_end(arguments);
}

bool request_has(const struct request *request, const char *key)
{
    return json_object_get(request->json, key);
}

static const json_t *take(struct request *request, const char *key)
{
    json_t *value = json_object_get(request->json, key);
    if (!value)
        request_refuse(request, "'%s' is missing", key);
    json_array_append(request->taken, value);
    json_object_del(request->json, key);
    return value;
}

const char *request_text(struct request *request, const char *key)
{
    const char *text = json_string_value(take(request, key));
    if (!text)
        request_refuse(request, "'%s' must be text", key);
    return text ? text : "";
}

double request_number(struct request *request, const char *key, double low, double high)
{
    const json_t *value = take(request, key);
    if (!json_is_number(value) || json_number_value(value) < low || json_number_value(value) > high)
        request_refuse(request, "'%s' must be a number from %g to %g", key, low + 0.0, high);
    return request->refused ? low : json_number_value(value);
}

bool request_flag(struct request *request, const char *key)
{
    const json_t *value = take(request, key);
    if (!json_is_boolean(value))
        request_refuse(request, "'%s' must be true or false", key);
    return json_is_true(value);
}

int64_t request_time(struct request *request, const char *key)
{
    int64_t time_ms = 0;
    const char *text = request_text(request, key),
               *wrong = zone_parse(request->core->site->calendar.zone, text, &time_ms);
    if (wrong)
        request_refuse(request, "'%s': '%.40s' %s", key, text, wrong);
    return wrong ? 0 : time_ms;
}

int64_t request_end(struct request *request, int64_t from_ms, int64_t fallback_ms)
{
    int64_t end_ms = fallback_ms, duration_ms = -1;
    if (request_has(request, "until") && request_has(request, "for"))
        request_refuse(request, "give 'until' or 'for', not both");
    if (request_has(request, "until"))
        end_ms = request_time(request, "until");
    else if (request_has(request, "for") && !duration_parse(request_text(request, "for"), &duration_ms))
        request_refuse(request, "'for' must be a duration such as \"30min\"");
    else if (duration_ms >= 0)
        end_ms = from_ms + duration_ms;
    if (end_ms <= from_ms || end_ms <= request->core->view.now_ms)
        request_refuse(request, "it would end before it begins");
    if (end_ms != FOREVER_MS && end_ms - request->core->view.now_ms > MAX_EFFECT_MS)
        request_refuse(request, "it may last a year at most");
    return end_ms;
}

bool request_finish(struct request *request)
{
    void *left = json_object_iter(request->json);
    if (left)
        request_refuse(request, "'%.60s' is not a key of this command", json_object_iter_key(left));
    return !request->refused;
}
