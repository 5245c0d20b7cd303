/* Reads the `control` and `mqtt` sections of a site file. */
#include <string.h>

#include "common/number.h"
#include "config/site/sections_private.h"
#include "config/url.h"

#define MIN_PERIOD_MS 20
#define DEFAULT_PERIOD_MS SECOND_MS
#define DEFAULT_REPLAN_MS (5 * MINUTE_MS)
#define MIN_SOLVE_TIME_MS 10
#define DEFAULT_SOLVE_TIME_MS (10 * SECOND_MS)
#define DEFAULT_START_TIMEOUT_MS (5 * MINUTE_MS)
#define DEFAULT_FOLLOW_TIMEOUT_MS (2 * MINUTE_MS)

#define DEFAULT_LOOP_DELAY_MS (7 * SECOND_MS)
#define MIN_LOOP_GAIN 0.05
#define DEFAULT_SHORTAGE_MS (10 * SECOND_MS)
#define DEFAULT_SMOOTHING_MS (20 * SECOND_MS)

/* One late poll must not make a reading stale. */
#define MIN_STALE_PERIODS 2
#define DEFAULT_STALE_PERIODS 3
#define MIN_DEFAULT_STALE_MS (3 * SECOND_MS)

/* Shares of a storage's range. */
#define DEFAULT_STORAGE_MARGIN 0.01
#define MAX_STORAGE_MARGIN 0.4

#define TOPIC_ROOT "rhems/"
enum { MAX_TOPIC_PREFIX_BYTES = 200 };

static void read_timing(const struct source *source, struct fields *fields, struct control_settings *control)
{
    int64_t period_ms = read_duration(source, fields_get(fields, "period"), MIN_PERIOD_MS, DEFAULT_PERIOD_MS);
    control->period_ms = period_ms;

    int64_t default_replan_ms = max_i64(DEFAULT_REPLAN_MS, period_ms);
    control->replan_ms = read_duration(source, fields_get(fields, "replan"), period_ms, default_replan_ms);
    control->solve_time_ms =
        read_duration(source, fields_get(fields, "solve_time"), MIN_SOLVE_TIME_MS, DEFAULT_SOLVE_TIME_MS);

    int64_t min_stale_ms = MIN_STALE_PERIODS * period_ms;
    int64_t default_stale_ms = max_i64(DEFAULT_STALE_PERIODS * period_ms, MIN_DEFAULT_STALE_MS);
    control->stale_after_ms =
        read_duration(source, fields_get(fields, "stale_after"), min_stale_ms, default_stale_ms);

    control->start_timeout_ms =
        read_duration(source, fields_get(fields, "start_timeout"), SECOND_MS, DEFAULT_START_TIMEOUT_MS);
    control->follow_timeout_ms =
        read_duration(source, fields_get(fields, "follow_timeout"), SECOND_MS, DEFAULT_FOLLOW_TIMEOUT_MS);
}

static void read_tuning(const struct source *source, struct fields *fields, struct control_settings *control)
{
    control->loop_delay_ms = read_duration(source, fields_get(fields, "loop_delay"), 0, DEFAULT_LOOP_DELAY_MS);
    control->loop_gain =
        read_quantity(source, fields_get(fields, "loop_gain"), QUANTITY_FRACTION, BETWEEN(MIN_LOOP_GAIN, 1), 1);
    control->start_delay_ms = read_duration(source, fields_get(fields, "start_delay"), 0, DEFAULT_SHORTAGE_MS);
    control->smoothing_ms = read_duration(source, fields_get(fields, "smoothing"), 0, DEFAULT_SMOOTHING_MS);
}

static void read_exit_actions(const struct source *source, const struct node *node,
                              struct control_settings *control)
{
    enum { KEEP, TURN_OFF };
    static const char *const storage_words[] = {[KEEP] = "keep", [TURN_OFF] = "zero", NULL};
    static const char *const unit_words[] = {[KEEP] = "keep", [TURN_OFF] = "stop", NULL};

    struct fields fields = fields_open(source, node);
    int storage_action = read_choice(source, fields_get(&fields, "storages"), storage_words, TURN_OFF);
    int unit_action = read_choice(source, fields_get(&fields, "units"), unit_words, KEEP);
    fields_close(&fields);

    control->exit_zeroes_storages = storage_action == TURN_OFF;
    control->exit_stops_machines = unit_action == TURN_OFF;
}

void read_control(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct control_settings *control = &reader->site->control;
    struct fields fields = fields_open(source, node);

    read_timing(source, &fields, control);
    read_tuning(source, &fields, control);
    control->storage_margin = read_quantity(source, fields_get(&fields, "store_margin"), QUANTITY_FRACTION,
                                            BETWEEN(0, MAX_STORAGE_MARGIN), DEFAULT_STORAGE_MARGIN);
    control->shadow = read_flag(source, fields_get(&fields, "shadow"), false);
    control->allow_commands = read_flag(source, fields_get(&fields, "allow_commands"), false);
    control->state_dir = read_path(source, fields_get(&fields, "state_dir"), DEFAULT_STATE_DIR);
    read_exit_actions(source, fields_get(&fields, "on_exit"), control);
    fields_close(&fields);
}

static void read_credentials(const struct source *source, struct fields *fields, bool uses_tls,
                             struct broker_settings *broker)
{
    const struct node *password = fields_get(fields, "password_file");
    const struct node *ca = fields_get(fields, "ca_file");
    const struct node *cert = fields_get(fields, "cert_file");
    const struct node *key = fields_get(fields, "key_file");

    broker->username = read_text(source, fields_get(fields, "username"), NULL);
    broker->password_file = read_path(source, password, NULL);
    broker->ca_file = read_path(source, ca, NULL);
    broker->cert_file = read_path(source, cert, NULL);
    broker->key_file = read_path(source, key, NULL);

    if (password && !broker->username)
        NODE_ERROR(source, password, "password_file: give the 'username' too");
    if (key && !cert)
        NODE_ERROR(source, key, "key_file: give the 'cert_file' too");

    const struct node *certificate = ca ? ca : cert;
    if (certificate && !uses_tls)
        NODE_ERROR(source, certificate, "certificates are for TLS; the url must begin with mqtts://");
}

/* "rhems/" and the site's name. Characters that have a meaning in MQTT topics become underscores. */
static const char *default_topic_prefix(struct site *site)
{
    char *prefix = arena_printf(&site->arena, TOPIC_ROOT "%s", site->name);

    for (char *character = prefix + strlen(TOPIC_ROOT); *character; character++) {
        if (strchr("+#/", *character))
            *character = '_';
    }
    return prefix;
}

static bool is_valid_topic_prefix(const char *prefix)
{
    size_t length = strlen(prefix);
    bool has_wildcard = strpbrk(prefix, "+#") != NULL;

    return length <= MAX_TOPIC_PREFIX_BYTES && !has_wildcard && prefix[0] != '$' && prefix[length - 1] != '/';
}

void read_mqtt(struct site_reader *reader, const struct node *node, const struct node *site_name)
{
    const struct source *source = reader->source;
    struct broker_settings *broker = &reader->site->mqtt;
    struct fields fields = fields_open(source, node);
    const struct node *url = fields_require(&fields, "url");
    const struct node *prefix = fields_get(&fields, "prefix");

    struct url parsed = {0};
    broker->url = read_text(source, url, NULL);
    if (url && broker->url && !url_parse_broker(broker->url, &parsed))
        NODE_ERROR(source, url, "url: expected mqtt://host:port or mqtts://host:port, found '%.60s'", url->text);

    read_credentials(source, &fields, parsed.secure, broker);
    broker->home_assistant = read_flag(source, fields_get(&fields, "home_assistant"), false);

    broker->prefix = read_text(source, prefix, default_topic_prefix(reader->site));
    const struct node *prefix_origin = prefix ? prefix : site_name;
    if (prefix_origin && !is_valid_topic_prefix(broker->prefix)) {
        NODE_ERROR(source, prefix_origin,
                   "a topic prefix has at most %d bytes, no + or #, no leading $ and no trailing /",
                   MAX_TOPIC_PREFIX_BYTES);
    }
    fields_close(&fields);
}
