/* The top level of a site file, and its settings. */
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/site/reader.h"
#include "config/url.h"

static void read_horizon(struct site_reader *reader, const struct node *node)
{
    struct site *site = reader->site;
    struct items blocks = read_list(reader->source, node, SITE_MAX_STEPS);
    if (node && !blocks.count)
        NODE_ERROR(reader->source, node, "horizon: list at least one block, such as {step: 1h, count: 24}");
    site->horizon_line = node ? node->line : 0;
    for (int i = 0; i < blocks.count; i++) {
        struct fields fields = fields_open(reader->source, &blocks.at[i]);
        int64_t step_ms = read_duration(reader->source, fields_require(&fields, "step"), SECOND_MS, HOUR_MS);
        int count = read_integer(reader->source, fields_require(&fields, "count"), 1, 1 << 30, 1);
        fields_close(&fields);
        if (site->step_count + count > SITE_MAX_STEPS || step_ms > WEEK_MS) {
            NODE_ERROR(reader->source, &blocks.at[i], "horizon: the limit is %d steps, of at most 7d each",
                       SITE_MAX_STEPS);
            return;
        }
        while (count--)
            *ARENA_APPEND(&site->arena, site->step_ms, site->step_count) = step_ms;
    }
}

static void read_control(struct site_reader *reader, const struct node *node)
{
    static const char *const store_actions[] = {"keep", "zero", NULL}, *const unit_actions[] = {"keep", "stop",
                                                                                                NULL};
    const struct source *source = reader->source;
    struct control_settings *control = &reader->site->control;
    struct fields fields = fields_open(source, node);
    control->period_ms = read_duration(source, fields_get(&fields, "period"), 20, SECOND_MS);
    control->replan_ms = read_duration(source, fields_get(&fields, "replan"), control->period_ms,
                                       max_i64(5 * MINUTE_MS, control->period_ms));
    control->solve_time_ms = read_duration(source, fields_get(&fields, "solve_time"), 10, 10 * SECOND_MS);
    control->stale_after_ms = read_duration(source, fields_get(&fields, "stale_after"), 2 * control->period_ms,
                                            max_i64(3 * control->period_ms, 3 * SECOND_MS));
    control->start_timeout_ms =
        read_duration(source, fields_get(&fields, "start_timeout"), SECOND_MS, 5 * MINUTE_MS);
    control->follow_timeout_ms =
        read_duration(source, fields_get(&fields, "follow_timeout"), SECOND_MS, 2 * MINUTE_MS);
    control->store_margin =
        read_number(source, fields_get(&fields, "store_margin"), (struct range){0, 0.4, false}, 0.01);
    control->shadow = read_flag(source, fields_get(&fields, "shadow"), false);
    control->allow_commands = read_flag(source, fields_get(&fields, "allow_commands"), false);
    control->state_dir = read_path(source, fields_get(&fields, "state_dir"), "state");
    struct fields on_exit = fields_open(source, fields_get(&fields, "on_exit"));
    control->exit_zeroes_storages = read_choice(source, fields_get(&on_exit, "storages"), store_actions, 1);
    control->exit_stops_machines = read_choice(source, fields_get(&on_exit, "units"), unit_actions, 0);
    fields_close(&on_exit);
    fields_close(&fields);
}

static void read_credentials(const struct source *source, struct fields *fields, bool secure,
                             struct broker_settings *broker)
{
    const struct node *password = fields_get(fields, "password_file"), *ca = fields_get(fields, "ca_file"),
                      *cert = fields_get(fields, "cert_file"), *key = fields_get(fields, "key_file");
    broker->username = read_text(source, fields_get(fields, "username"), NULL);
    broker->password_file = read_path(source, password, NULL);
    broker->ca_file = read_path(source, ca, NULL);
    broker->cert_file = read_path(source, cert, NULL);
    broker->key_file = read_path(source, key, NULL);
    if (password && !broker->username)
        NODE_ERROR(source, password, "password_file: give the 'username' too");
    if (key && !cert)
        NODE_ERROR(source, key, "key_file: give the 'cert_file' too");
    if ((ca || cert) && !secure)
        NODE_ERROR(source, ca ? ca : cert, "certificates are for TLS; the url must begin with mqtts://");
}

static void read_mqtt(struct site_reader *reader, const struct node *node, const struct node *name)
{
    struct site *site = reader->site;
    struct fields fields = fields_open(reader->source, node);
    const struct node *url = fields_require(&fields, "url"), *prefix = fields_get(&fields, "prefix");
    struct url parsed = {0};
    site->mqtt.url = read_text(reader->source, url, NULL);
    if (url && site->mqtt.url && !url_parse_broker(site->mqtt.url, &parsed))
        NODE_ERROR(reader->source, url, "url: expected mqtt://host:port or mqtts://host:port, found '%.60s'",
                   url->text);
    read_credentials(reader->source, &fields, parsed.secure, &site->mqtt);
    site->mqtt.home_assistant = read_flag(reader->source, fields_get(&fields, "home_assistant"), false);
    char *by_name = arena_printf(&site->arena, "rhems/%s", site->name);
    for (char *c = by_name + strlen("rhems/"); (c = strpbrk(c, "+#/"));)
        *c = '_';
    site->mqtt.prefix = read_text(reader->source, prefix, by_name);
    size_t length = strlen(site->mqtt.prefix);
    if ((prefix || name) && (length > 200 || strpbrk(site->mqtt.prefix, "+#") || *site->mqtt.prefix == '$' ||
                             site->mqtt.prefix[length - 1] == '/'))
        NODE_ERROR(reader->source, prefix ? prefix : name,
                   "a topic prefix has at most 200 bytes, no + or #, no leading $ and no trailing /");
    fields_close(&fields);
}

static void read_simulation(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct simulation_settings *simulation = &reader->site->simulation;
    struct fields fields = fields_open(source, node);
    simulation->start_delay_ms = read_duration(source, fields_get(&fields, "start_delay"), 0, 20 * SECOND_MS);
    simulation->inertia_ms = read_duration(source, fields_get(&fields, "inertia"), SECOND_MS, 2 * MINUTE_MS);
    simulation->noise = read_number(source, fields_get(&fields, "noise"), (struct range){0, 0.2, false}, 0.001);
    fields_close(&fields);
}

static void read_co2(struct site_reader *reader, const struct node *node)
{
    struct fields fields = fields_open(reader->source, node);
    const struct node *cap = fields_get(&fields, "cap");
    reader->site->co2.price = read_profile(reader, fields_get(&fields, "price"), NOT_NEGATIVE, 0);
    reader->site->co2.cap = read_quota(reader, cap, "mass");
    reader->site->co2.capped = cap;
    fields_close(&fields);
}

static void read_site(struct site_reader *reader, const struct node *root)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct fields top = fields_open(source, root);
    if (!top.map)
        return;
    const struct node *version = fields_require(&top, "version"), *name = fields_require(&top, "name");
    if (read_number(source, version, ANY_NUMBER, 1) != 1)
        NODE_ERROR(source, version, "version: this program reads version 1");
    site->name = read_text(source, name, "site");
    site->currency = read_text(source, fields_get(&top, "currency"), "");
    read_calendar(reader, &top);
    read_horizon(reader, fields_require(&top, "horizon"));
    read_data(reader, fields_get(&top, "data"));
    read_location(reader, fields_get(&top, "location"));
    read_weather(reader, fields_get(&top, "weather"));
    read_study(reader, fields_get(&top, "design"));
    read_control(reader, fields_get(&top, "control"));
    read_mqtt(reader, fields_get(&top, "mqtt"), name);
    read_simulation(reader, fields_get(&top, "simulation"));
    read_co2(reader, fields_get(&top, "co2"));
    reader->maps = fields_get(&top, "maps");
    read_entries(source, reader->maps, SITE_MAX_ASSETS);
    read_devices(reader, fields_get(&top, "devices"));
    read_carriers(reader, fields_require(&top, "carriers"));
    read_networks(reader, fields_get(&top, "networks"));
    read_loads(reader, fields_get(&top, "loads"));
    read_renewables(reader, fields_get(&top, "renewables"));
    read_units(reader, fields_get(&top, "units"));
    read_storages(reader, fields_get(&top, "storages"));
    check_point_overlaps(reader);
    fields_close(&top);
}

struct site *site_read_tree(const char *path, const struct node *root, struct diagnostics *errors)
{
    int errors_before = errors->count;
    struct site *site = NEW(struct site);
    struct arena scratch = {0};
    site->path = arena_printf(&site->arena, "%s", path);
    struct source source = {site->path, errors, &site->arena, &scratch};
    read_site(&(struct site_reader){.source = &source, .site = site}, root);
    arena_release(&scratch);
    if (errors->count == errors_before)
        return site;
    site_destroy(site);
    return NULL;
}

struct site *site_load(const char *path, struct diagnostics *errors)
{
    int errors_before = errors->count;
    struct arena tree = {0};
    const struct node *root = node_read_file(&tree, path, errors);
    struct site *site = root ? site_read_tree(path, root, errors) : NULL;
    arena_release(&tree);
    if (errors->count == errors_before)
        return site;
    site_destroy(site);
    return NULL;
}

void site_destroy(struct site *site)
{
    if (site)
        arena_release(&site->arena);
    free(site);
}

int64_t site_horizon_ms(const struct site *site)
{
    int64_t horizon_ms = 0;
    for (int t = 0; t < site->step_count; t++)
        horizon_ms += site->step_ms[t];
    return horizon_ms;
}
