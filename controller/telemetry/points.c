#include "controller/telemetry/points.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"

enum { DEEPEST = 8 };

/* Returns the new length. What MQTT gives a meaning to, or forbids, is written as %XX. */
static size_t append_level(char *path, size_t length, const char *name)
{
    if (length && length < POINT_PATH_SIZE - 1)
        path[length++] = '/';
    for (const unsigned char *c = (const unsigned char *)name; *c && length < POINT_PATH_SIZE - 4; c++)
        if (*c < ' ' || *c >= 0x7F || strchr("/+#%", *c))
            length += (size_t)snprintf(path + length, 4, "%%%02X", *c);
        else
            path[length++] = (char)*c;
    path[length] = '\0';
    return length;
}

struct level {
    json_t *json;
    void *member;
    size_t index, length;
};

/* The level's next value, with its name added to the path; NULL at its end. */
static json_t *advance(struct level *level, char *path, size_t *length)
{
    char number[24];
    json_t *value =
        level->member ? json_object_iter_value(level->member) : json_array_get(level->json, level->index++);
    if (!level->member)
        snprintf(number, sizeof number, "%zu", level->index);
    *length = append_level(path, level->length, level->member ? json_object_iter_key(level->member) : number);
    level->member = json_object_iter_next(level->json, level->member);
    return value;
}

void points_visit(json_t *state, void (*visit)(void *context, const char *path, double value), void *context)
{
    char path[POINT_PATH_SIZE];
    struct level levels[DEEPEST] = {{state, json_object_iter(state), 0, 0}};
    for (int depth = 0; depth >= 0;) {
        size_t length;
        json_t *value = advance(&levels[depth], path, &length);
        if (!value)
            depth--;
        else if ((json_is_object(value) || json_is_array(value)) && depth + 1 < DEEPEST &&
                 strcmp(path, "commands") != 0)
            levels[++depth] = (struct level){value, json_object_iter(value), 0, length};
        else if (json_is_number(value) || json_is_boolean(value))
            visit(context, path, json_is_true(value) ? 1 : json_number_value(value));
        else if (json_is_null(value))
            visit(context, path, NAN);
    }
}

/* Home Assistant allows few characters in an id. Others go in hexadecimal, so that no two names meet. */
static const char *identifier(struct arena *arena, const char *text)
{
    char *id = ARENA_ARRAY(arena, char, 3 * strlen(text) + 1), *end = id;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        end += *c == '/' ? snprintf(end, 2, "_")
                         : (isalnum(*c) ? snprintf(end, 2, "%c", *c) : snprintf(end, 4, "-%02x", *c));
    return id;
}

char *point_discovery(struct arena *arena, const struct site *site, const char *path, const char **topic)
{
    static const struct {
        const char *field, *unit, *device_class, *template;
    } kinds[] = {{"/power", "kW", "power", NULL},
                 {"/output", "kW", "power", NULL},
                 {"/setpoint", "kW", "power", NULL},
                 {"/peak", "kW", "power", NULL},
                 {"/soc", "%", "battery", "{{ (value | float * 100) | round(1) }}"}};
    const char *field = strrchr(path, '/'), *prefix = site->mqtt.prefix, *node = identifier(arena, prefix);
    for (int i = 0; i < COUNT_OF(kinds) && field && strncmp(path, "devices/", strlen("devices/")) != 0 &&
                    !strstr(path, "/flow/");
         i++) {
        if (strcmp(field, kinds[i].field) != 0)
            continue;
        char *name = arena_printf(arena, "%s", strchr(path, '/') + 1);
        for (char *c = name; (c = strchr(c, '/'));)
            *c = ' ';
        *topic = arena_printf(arena, "homeassistant/sensor/%s/%s/config", node, identifier(arena, path));
        return json_finish(json_pack("{ss ss ss ss ss ss ss ss* si s{s[s] ss ss}}", "name", name, "unique_id",
                                     arena_printf(arena, "%s_%s", node, identifier(arena, path)), "state_topic",
                                     arena_printf(arena, "%s/points/%s", prefix, path), "availability_topic",
                                     arena_printf(arena, "%s/status", prefix), "unit_of_measurement", kinds[i].unit,
                                     "device_class", kinds[i].device_class, "state_class", "measurement",
                                     "value_template", kinds[i].template, "expire_after",
                                     (int)(60 + 3 * site->control.period_ms / SECOND_MS), "device", "identifiers",
                                     node, "name", site->name, "sw_version", RHEMS_VERSION));
    }
    return NULL;
}
