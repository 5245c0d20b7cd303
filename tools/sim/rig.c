/* A simulator holds a lock on its rig file while it lives. Without that, a file left by a killed one would send a
 * controller's setpoints to whatever has its ports now. */
#include "tools/sim/rig.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/number.h"
#include "config/wiring.h"

enum { RIG_VERSION = 1, RIG_MAX_BYTES = 16 << 20 };

struct rig_file {
    struct arena arena;
    const char *path;
    int descriptor;
};

struct found_file {
    json_t *rig; /* NULL: it is no rig file */
    bool empty, live;
};

void rig_pace(struct site *site, double speed)
{
    struct control_settings *control = &site->control;
    site_lengthen_period(site, (int64_t)ceil(RIG_SHORTEST_PERIOD_MS * speed));
    control->stale_after_ms = max_i64(control->stale_after_ms, (int64_t)ceil(RIG_SHORTEST_STALE_MS * speed));
    control->start_timeout_ms =
        max_i64(control->start_timeout_ms, (int64_t)ceil(2 * RIG_SHORTEST_STALE_MS * speed));
}

/* All that the two ends must agree on, in the site file's words. */
static json_t *register_map(const struct site *site)
{
    json_t *map = json_object();
    for (const struct point *point = site->points; point < site->points + site->point_count; point++)
        json_object_set_new(map, point->name,
                            json_pack("{si si si ss ss sf}", "device", point->device, "unit_id",
                                      site->devices[point->device].unit_id, point_table_names[point->table],
                                      point->address, "type", point_type_names[point->type], "order",
                                      point_order_names[point->order], "scale", point->scale));
    return map;
}

/* False, with errno set, if the path cannot be opened. */
static bool inspect(const char *path, struct found_file *found)
{
    *found = (struct found_file){0};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return false;
    struct stat status;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) && status.st_size <= RIG_MAX_BYTES) {
        found->empty = !status.st_size;
        found->live = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
        found->rig = json_load_file(path, 0, NULL);
    }
    close(descriptor);
    if (json_integer_value(json_object_get(found->rig, "rhems_rig")) != RIG_VERSION) {
        json_decref(found->rig);
        found->rig = NULL;
    }
    return true;
}

/* Returns why not, or NULL. */
static const char *adopt(const struct found_file *found, struct site *site, struct plant_clock *clock)
{
    const char *name;
    json_int_t start_ms, anchor_us;
    json_t *ports, *points;
    double speed;
    if (!found->rig ||
        json_unpack(found->rig, "{ss sI sI sF so so}", "site", &name, "start_ms", &start_ms, "anchor_us",
                    &anchor_us, "speed", &speed, "ports", &ports, "points", &points) != 0 ||
        speed <= 0)
        return "this is not a rig file; 'rhems sim SITE --rig FILE' writes one";
    if (!found->live)
        return "the simulator that wrote this rig file has ended";
    json_t *own_points = register_map(site);
    bool same = !strcmp(name, site->name) && json_equal(points, own_points) &&
                json_array_size(ports) == (size_t)site->device_count;
    json_decref(own_points);
    if (!same)
        return "this rig simulates another site, or other registers; give both commands the same site file";
    for (int i = 0; i < site->device_count; i++) {
        int port = (int)json_integer_value(json_array_get(ports, (size_t)i));
        bool serial = site->devices[i].transport == TRANSPORT_RTU;
        site->devices[i].host = serial ? arena_printf(&site->arena, "/dev/pts/%d", port) : "127.0.0.1";
        site->devices[i].port = serial ? 0 : port;
    }
    *clock = (struct plant_clock){start_ms, anchor_us, speed, NULL};
    rig_pace(site, speed);
    return NULL;
}

bool rig_join(const char *path, struct site *site, struct plant_clock *clock, struct diagnostics *errors)
{
    struct found_file found;
    if (!inspect(path, &found)) {
        diagnostics_add(errors, path, 0, "cannot read the rig file: %s; is 'rhems sim --rig' running?",
                        strerror(errno));
        return false;
    }
    wiring_complete(site);
    const char *wrong = adopt(&found, site, clock);
    json_decref(found.rig);
    if (wrong)
        diagnostics_add(errors, path, 0, "%s", wrong);
    return !wrong;
}

static bool may_replace(const char *path, struct diagnostics *errors)
{
    struct found_file found;
    bool exists = inspect(path, &found) || errno != ENOENT, replaceable = found.empty || found.rig;
    json_decref(found.rig);
    if (found.live)
        diagnostics_add(errors, path, 0, "another simulator is using this rig file");
    else if (exists && !replaceable)
        diagnostics_add(errors, path, 0, "this is not a rig file, so it is not overwritten; name a new file");
    return !exists || (replaceable && !found.live);
}

static bool write_rig(int descriptor, const struct site *site, const struct plant_clock *clock)
{
    json_t *ports = json_array();
    for (int i = 0; i < site->device_count; i++)
        json_array_append_new(ports, json_integer(site->devices[i].transport == TRANSPORT_RTU
                                                      ? strtol(strrchr(site->devices[i].host, '/') + 1, NULL, 10)
                                                      : site->devices[i].port));
    json_t *rig = json_pack("{si ss sI sI sf so so}", "rhems_rig", RIG_VERSION, "site", site->name, "start_ms",
                            (json_int_t)clock->start_ms, "anchor_us", (json_int_t)clock->anchor_us, "speed",
                            clock->speed, "ports", ports, "points", register_map(site));
    char *text = json_dumps(rig, JSON_INDENT(1));
    bool written = text && dprintf(descriptor, "%s\n", text) > 0;
    free(text);
    json_decref(rig);
    return written;
}

struct rig_file *rig_publish(const char *path, const struct site *site, const struct plant_clock *clock,
                             struct diagnostics *errors)
{
    if (!may_replace(path, errors))
        return NULL;
    struct rig_file *file = NEW(struct rig_file);
    char *draft = arena_printf(&file->arena, "%s.XXXXXX", path);
    file->descriptor = mkostemp(draft, O_CLOEXEC);
    file->path = file->descriptor < 0 ? NULL : draft;
    if (file->path && flock(file->descriptor, LOCK_EX) == 0 && write_rig(file->descriptor, site, clock) &&
        rename(draft, path) == 0) {
        file->path = arena_printf(&file->arena, "%s", path);
        return file;
    }
    diagnostics_add(errors, path, 0, "cannot write the rig file: %s", strerror(errno));
    rig_withdraw(file);
    return NULL;
}

void rig_withdraw(struct rig_file *file)
{
    if (!file)
        return;
    if (file->path) {
        unlink(file->path);
        close(file->descriptor);
    }
    arena_release(&file->arena);
    free(file);
}
