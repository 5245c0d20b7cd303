/* The MQTT client against a real mosquitto on the loopback interface, watched by mosquitto_sub. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "io/mqtt/mqtt.h"
#include "tests/support/waiting.h"

static const char *program;
static char port[12];
static char url[40];
static char watch_path[200];

/* Child processes; 0 while not running. */
static pid_t broker;
static pid_t watcher;
static pid_t client;

static pid_t spawn(const char *const *arguments, const char *output)
{
    pid_t child = fork();
    if (child)
        return child;

    prctl(PR_SET_PDEATHSIG, SIGKILL);
    int file = open(output, O_WRONLY | O_TRUNC);
    dup2(file, STDOUT_FILENO);
    dup2(file, STDERR_FILENO);

    execvp(arguments[0], (char *const *)arguments);
    _exit(127);
}

static void kill_child(pid_t *child)
{
    if (*child) {
        kill(*child, SIGKILL);
        waitpid(*child, NULL, 0);
    }
    *child = 0;
}

static bool file_has(const char *path, const char *text)
{
    static char content[1 << 16];
    FILE *file = fopen(path, "re");
    size_t length = fread(content, 1, sizeof content - 1, file);
    fclose(file);

    content[length] = '\0';
    return strstr(content, text) != NULL;
}

static void start_broker(void)
{
    char log[200];
    snprintf(log, sizeof log, "%s", scratch_file("broker.log", ""));

    char settings[200];
    snprintf(settings, sizeof settings, "listener %s 127.0.0.1\nallow_anonymous true\n", port);
    const char *settings_path = scratch_file("broker.conf", settings);

    broker = spawn((const char *[]){"/usr/sbin/mosquitto", "-c", settings_path, NULL}, log);
    WAIT_UNTIL(file_has(log, " running"));
}

/* A new subscriber, which logs "topic retained qos payload". */
static void watch(const char *topic)
{
    kill_child(&watcher);
    snprintf(watch_path, sizeof watch_path, "%s", scratch_file("watch.log", ""));

    watcher = spawn((const char *[]){"mosquitto_sub", "-h", "127.0.0.1", "-p", port, "-q", "1", "-t", topic, "-F",
                                     "%t %r %q %p", NULL},
                    watch_path);
}

static bool seen(const char *text)
{
    return file_has(watch_path, text);
}

static int choose_port(void **state)
{
    (void)state;
    int number;
    close(bind_free_port(&number));

    snprintf(port, sizeof port, "%d", number);
    snprintf(url, sizeof url, "mqtt://127.0.0.1:%d", number);
    return 0;
}

static int end_children(void **state)
{
    (void)state;
    kill_child(&client);
    kill_child(&watcher);
    kill_child(&broker);
    return 0;
}

static struct mqtt *open_site(const char *address)
{
    static const char *const none[] = {NULL};
    return mqtt_open(&(struct broker_settings){.url = address, .prefix = "site"}, none);
}

static struct mqtt *open_watched(void)
{
    start_broker();
    watch("site/#");

    struct mqtt *mqtt = open_site(url);
    WAIT_UNTIL(seen(" 1 online\n") && mqtt_connected(mqtt));
    return mqtt;
}

static void what_waits_is_published_before_offline(void **state)
{
    (void)state;
    struct mqtt *mqtt = open_watched();
    mqtt_publish(mqtt, "state", strdup("now"), false);
    WAIT_UNTIL(seen("site/state 0 0 now\n"));

    mqtt_publish(mqtt, "plan", strdup("last"), true);
    mqtt_close(mqtt);
    WAIT_UNTIL(seen("site/plan 0 1 last\nsite/status 0 1 offline\n"));

    /* A later subscriber gets only what is retained. */
    watch("site/#");
    WAIT_UNTIL(seen("site/status 1 1 offline\n") && seen("site/plan 1 1 last\n"));
    assert_false(seen("site/state"));
}

static void retained_topics_reach_a_broker_that_starts_late_and_restarts(void **state)
{
    (void)state;
    struct mqtt *mqtt = open_site(url);
    mqtt_publish(mqtt, "plan", strdup("old"), true);
    mqtt_publish(mqtt, "plan", strdup("new"), true);

    for (int start = 0; start < 2; start++) {
        WAIT_UNTIL(!mqtt_connected(mqtt));
        mqtt_publish(mqtt, "state", strdup("stale"), false);

        start_broker();
        watch("site/#");
        WAIT_UNTIL(seen(" 1 new\n") && seen(" 1 online\n"));
        assert_false(seen("old") || seen("stale"));
        kill_child(&broker);
    }
    mqtt_close(mqtt);
}

static void a_killed_client_leaves_its_will(void **state)
{
    (void)state;
    start_broker();
    watch("site/status");

    /* The test program runs again as the client, under the same emulator if there is one. */
    client = spawn((const char *[]){"sh", "-c", "exec $EMULATOR \"$0\" \"$1\"", program, url, NULL},
                   scratch_file("client.log", ""));
    WAIT_UNTIL(seen("online"));

    kill_child(&client);
    WAIT_UNTIL(seen("offline"));

    watch("site/status");
    WAIT_UNTIL(seen("site/status 1 1 offline\n"));
}

static char *megabyte_of_text(void)
{
    enum { BYTES = 1 << 20 };
    char *text = memory_alloc(BYTES + 1, 1);
    memset(text, 'x', BYTES);
    return text;
}

static void a_frozen_broker_gets_the_newest_payload_when_it_thaws(void **state)
{
    (void)state;
    struct mqtt *mqtt = open_watched();
    watch("site/plan");

    kill(broker, SIGSTOP);
    for (int i = 0; i < 200; i++)
        mqtt_publish(mqtt, "state", megabyte_of_text(), false);
    mqtt_publish(mqtt, "plan", strdup("first"), true);
    mqtt_publish(mqtt, "plan", strdup("skipped"), true);
    mqtt_publish(mqtt, "plan", strdup("newest"), true);

    kill(broker, SIGCONT);
    WAIT_UNTIL(seen("newest"));
    assert_false(seen("first") && seen("skipped"));
    mqtt_close(mqtt);
}

static void closing_does_not_wait_for_a_frozen_broker(void **state)
{
    (void)state;
    struct mqtt *mqtt = open_watched();

    kill(broker, SIGSTOP);
    int64_t before_us = clock_monotonic_us();
    mqtt_close(mqtt);
    int64_t closing_us = clock_monotonic_us() - before_us;

    /* The promise is three seconds. The rest is for a busy machine. */
    assert_true(closing_us < 5000000);

    kill(broker, SIGCONT);
    WAIT_UNTIL(seen("offline"));
}

static void offline_follows_an_online_that_is_not_acknowledged(void **state)
{
    (void)state;
    struct mqtt *mqtt = open_watched();

    kill(broker, SIGSTOP);
    waitpid(broker, NULL, WUNTRACED);
    mqtt_publish(mqtt, "status", strdup("online"), true);
    mqtt_close(mqtt);

    kill(broker, SIGCONT);
    WAIT_UNTIL(seen("offline"));
}

static void a_web_proxy_in_the_environment_is_not_used(void **state)
{
    (void)state;
    int proxy_port;
    int refusing = bind_free_port(&proxy_port);
    char proxy[40];
    snprintf(proxy, sizeof proxy, "http://127.0.0.1:%d", proxy_port);
    setenv("http_proxy", proxy, 1);

    /* This waits for "online", which could not come through that port. */
    mqtt_close(open_watched());
    close(refusing);
}

#define BROKER_TEST(test) cmocka_unit_test_setup_teardown(test, choose_port, end_children)

/* Given a URL, the program is the client that a test kills. */
int main(int argc, char **argv)
{
    if (argc > 1) {
        open_site(argv[1]);
        return pause();
    }

    program = argv[0];
    const struct CMUnitTest tests[] = {
        BROKER_TEST(what_waits_is_published_before_offline),
        BROKER_TEST(retained_topics_reach_a_broker_that_starts_late_and_restarts),
        BROKER_TEST(a_killed_client_leaves_its_will),
        BROKER_TEST(a_frozen_broker_gets_the_newest_payload_when_it_thaws),
        BROKER_TEST(closing_does_not_wait_for_a_frozen_broker),
        BROKER_TEST(offline_follows_an_online_that_is_not_acknowledged),
        BROKER_TEST(a_web_proxy_in_the_environment_is_not_used),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
