/* Wires the core to Modbus, MQTT, the store and the planner, and turns the loop. */
#ifndef RHEMS_CONTROLLER_DAEMON_DAEMON_H
#define RHEMS_CONTROLLER_DAEMON_DAEMON_H

#include <stdatomic.h>

#include "common/clock.h"
#include "controller/operator/commands.h"

struct daemon;

/* For a test bench. Both are called on the loop's thread, and may be NULL. */
struct daemon_hooks {
    void (*before_period)(void *context, struct daemon *daemon, int64_t plant_ms);
    /* False ends the run as a crash would: devices keep what they have. */
    bool (*after_period)(void *context, const struct core *core, const struct reading *readings);
    void *context;
};

struct daemon_options {
    bool shadow;
    /* With a clock that is moved by hand, the daemon moves it, a period at a time, as soon as the devices and the
     * planner have answered. */
    struct plant_clock clock;
    int64_t clock_error_ms; /* how far ahead of it the controller believes the time is */
    bool on_real_plant;     /* so it follows steps of the system's clock, and control.shadow holds */
    const char *broker_url; /* in place of the site's */
    bool no_site_broker;    /* publish nothing, unless to `broker_url` */
    const char *state_dir;  /* NULL: keep nothing */
    FILE *recording;        /* or NULL */
    const atomic_bool *stop;

    /* When `*reload` is set, `load_site` is called on another thread. It gives NULL, with errors, if the file is
     * wrong. Both may be NULL. */
    atomic_bool *reload;
    struct site *(*load_site)(void *context, struct diagnostics *errors);
    void *load_context;
    struct daemon_hooks hooks;
};

/* Runs until `*stop` is set, then leaves the plant as control.on_exit says. The site must pass wiring_check().
 * False, before anything is touched, if another daemon has the state folder. */
bool daemon_run(struct site *site, const struct daemon_options *options);

/* For the hooks. */
struct command_result daemon_command(struct daemon *daemon, const char *text, size_t length, bool retained);
void daemon_step_clock(struct daemon *daemon, int64_t by_ms);

#endif
