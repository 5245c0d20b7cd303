#include "controller/telemetry/points.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "common/json.h"

enum {
    MAX_DEPTH = 8,
    ESCAPE_LENGTH = 3, /* a mark and two hexadecimal digits */
};

/* Home Assistant shows a sensor as unavailable when it has been silent for this long, plus a few periods. */
enum { EXPIRY_SECONDS = 60, EXPIRY_PERIODS = 3 };

struct traversal {
    void (*visit)(void *context, const char *path, double value);
    void *context;
    char path[POINT_PATH_SIZE];
};

/* How Home Assistant shows the points whose path has this ending. */
struct sensor_kind {
    const char *path_ending;
    const char *unit;
    const char *device_class;
    const char *value_template; /* or NULL */
};

static const struct sensor_kind sensor_kinds[] = {
    {"/power", "kW", "power", NULL},
    {"/output", "kW", "power", NULL},
    {"/setpoint", "kW", "power", NULL},
    {"/peak", "kW", "power", NULL},
    {"/soc", "%", "battery", "{{ (value | float * 100) | round(1) }}"},
};

/* Whether MQTT forbids the character or gives it a meaning, or it is the escape mark itself. */
static bool needs_escape(unsigned char c)
{
    return c < ' ' || c >= 0x7F || strchr("/+#%", c);
}

/* Adds a level to the first `length` bytes of the path, and returns the new length. */
static size_t append_level(char *path, size_t length, const char *name)
{
    if (length > 0 && length < POINT_PATH_SIZE - 1) {
        path[length] = '/';
        length++;
    }

    for (const char *c = name; *c && length + ESCAPE_LENGTH + 1 < POINT_PATH_SIZE; c++) {
        if (needs_escape((unsigned char)*c)) {
            snprintf(path + length, ESCAPE_LENGTH + 1, "%%%02X", (unsigned char)*c);
            length += ESCAPE_LENGTH;
        } else {
            path[length] = *c;
            length++;
        }
    }

    path[length] = '\0';
    return length;
}

static void visit_value(struct traversal *traversal, json_t *value, size_t path_length, int depth)
{
    /* Operators' commands come and go, so they are not points. */
    bool may_descend = depth < MAX_DEPTH && strcmp(traversal->path, "commands") != 0;

    if (json_is_object(value) && may_descend) {
        for (void *member = json_object_iter(value); member; member = json_object_iter_next(value, member)) {
            size_t length = append_level(traversal->path, path_length, json_object_iter_key(member));
            visit_value(traversal, json_object_iter_value(member), length, depth + 1);
        }
    } else if (json_is_array(value) && may_descend) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            char number[24];
            snprintf(number, sizeof number, "%zu", i + 1);
            size_t length = append_level(traversal->path, path_length, number);
            visit_value(traversal, json_array_get(value, i), length, depth + 1);
        }
    } else if (json_is_number(value)) {
        traversal->visit(traversal->context, traversal->path, json_number_value(value));
    } else if (json_is_boolean(value)) {
        traversal->visit(traversal->context, traversal->path, json_is_true(value) ? 1 : 0);
    } else if (json_is_null(value)) {
        traversal->visit(traversal->context, traversal->path, NAN);
    }
}

void points_visit(json_t *state, void (*visit)(void *context, const char *path, double value), void *context)
{
    struct traversal traversal = {.visit = visit, .context = context};
    visit_value(&traversal, state, 0, 0);
}

/* Home Assistant allows few characters in an id. The others are escaped, so that different names stay different. */
static const char *home_assistant_id(struct arena *arena, const char *text)
{
    char *id = ARENA_ARRAY(arena, char, ESCAPE_LENGTH *strlen(text) + 1);
    char *end = id;

    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '/')
            end += snprintf(end, 2, "_");
        else if (isalnum(*c))
            end += snprintf(end, 2, "%c", *c);
        else
            end += snprintf(end, ESCAPE_LENGTH + 1, "-%02x", *c);
    }
    return id;
}

/* Returns NULL for a point that is not announced. */
static const struct sensor_kind *find_sensor_kind(const char *path)
{
    const char *ending = strrchr(path, '/');
    bool is_of_device = strncmp(path, "devices/", strlen("devices/")) == 0;
    bool is_flow = strstr(path, "/flow/") != NULL;
    if (!ending || is_of_device || is_flow)
        return NULL;

    for (int i = 0; i < COUNT_OF(sensor_kinds); i++) {
        if (strcmp(ending, sensor_kinds[i].path_ending) == 0)
            return &sensor_kinds[i];
    }
    return NULL;
}

/* "storages/battery/soc" is shown as "battery soc". */
static const char *sensor_name(struct arena *arena, const char *path)
{
    char *name = arena_printf(arena, "%s", strchr(path, '/') + 1);

    for (char *c = name; *c; c++) {
        if (*c == '/')
            *c = ' ';
    }
    return name;
}

char *point_discovery(struct arena *arena, const struct site *site, const char *path, const char **topic)
{
    const struct sensor_kind *kind = find_sensor_kind(path);
    if (!kind)
        return NULL;

    const char *prefix = site->mqtt.prefix;
    const char *node_id = home_assistant_id(arena, prefix);
    const char *object_id = home_assistant_id(arena, path);
    *topic = arena_printf(arena, "homeassistant/sensor/%s/%s/config", node_id, object_id);

    const char *unique_id = arena_printf(arena, "%s_%s", node_id, object_id);
    const char *state_topic = arena_printf(arena, "%s/points/%s", prefix, path);
    const char *availability_topic = arena_printf(arena, "%s/status", prefix);
    int expiry_s = (int)(EXPIRY_SECONDS + EXPIRY_PERIODS * site->control.period_ms / SECOND_MS);
    json_t *device =
        json_pack("{s[s] ss ss}", "identifiers", node_id, "name", site->name, "sw_version", RHEMS_VERSION);

    json_t *sensor =
        json_pack("{ss ss ss ss ss ss ss ss* si so}", "name", sensor_name(arena, path), "unique_id", unique_id,
                  "state_topic", state_topic, "availability_topic", availability_topic, "unit_of_measurement",
                  kind->unit, "device_class", kind->device_class, "state_class", "measurement", "value_template",
                  kind->value_template, "expire_after", expiry_s, "device", device);
    return json_finish(sensor);
}
