#include "tools/cli/options.h"

#include <stdio.h>
#include <string.h>

#include "common/number.h"

const char *option_text(const struct invocation *call, const char *name)
{
    const struct command_option *options = call->command->options;

    for (int i = 0; options[i].name; i++) {
        if (strcmp(options[i].name, name) == 0)
            return call->values[i];
    }
    return NULL;
}

bool option_given(const struct invocation *call, const char *name)
{
    return option_text(call, name) != NULL;
}

double option_number(struct invocation *call, const char *name, double min, double max, double default_value)
{
    const char *text = option_text(call, name);
    if (!text)
        return default_value;

    double value;
    if (!number_parse(text, &value) || value < min || value > max) {
        usage_error(call, "%s: expected a number from %g to %g, found '%s'", name, min, max, text);
        return default_value;
    }
    return value;
}

int64_t option_duration(struct invocation *call, const char *name, int64_t default_ms)
{
    const char *text = option_text(call, name);
    if (!text)
        return default_ms;

    int64_t duration_ms;
    if (!duration_parse(text, &duration_ms) || duration_ms <= 0) {
        usage_error(call, "%s: expected a duration above zero, such as 10s or 2h, found '%s'", name, text);
        return default_ms;
    }
    return duration_ms;
}

int64_t option_time(struct invocation *call, const char *name, const struct zone *zone, int64_t default_ms)
{
    const char *text = option_text(call, name);
    if (!text)
        return default_ms;

    int64_t time_ms;
    const char *error = zone_parse(zone, text, &time_ms);
    if (error) {
        usage_error(call, "%s: '%s' %s", name, text, error);
        return default_ms;
    }
    return time_ms;
}

int option_choice(struct invocation *call, const char *name, const char *const *words, int fallback)
{
    const char *text = option_text(call, name);
    if (!text)
        return fallback;

    char expected[256] = "";
    for (int i = 0; words[i]; i++) {
        if (strcmp(text, words[i]) == 0)
            return i;

        size_t length = strlen(expected);
        snprintf(expected + length, sizeof expected - length, "%s%s", i == 0 ? "" : " or ", words[i]);
    }

    usage_error(call, "%s: expected %s, found '%s'", name, expected, text);
    return fallback;
}
