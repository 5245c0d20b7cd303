/* The control loop. It connects the core to the field devices, the MQTT broker, the database and the planner.
 *
 * Each of those jobs has its own module in this folder. Only daemon.c and site_change.c know them all. */
#ifndef RHEMS_CONTROLLER_DAEMON_DAEMON_H
#define RHEMS_CONTROLLER_DAEMON_DAEMON_H

#include <stdatomic.h>

#include "common/clock.h"
#include "controller/core/core.h"

struct daemon;

/* Callbacks for a test bench. Both run on the loop's thread, and either may be NULL. */
struct daemon_hooks {
    void (*before_period)(void *context, struct daemon *daemon, int64_t plant_ms);

    /* Returning false ends the run as a crash would: the devices keep their last setpoints. */
    bool (*after_period)(void *context, const struct core *core, const struct reading *readings);

    void *context;
};

struct daemon_options {
    bool shadow;        /* write nothing to the devices */
    bool on_real_plant; /* follow steps of the system clock, and obey control.shadow */

    /* The daemon advances a manual clock by one period as soon as the devices and the planner have answered. */
    struct plant_clock clock;
    int64_t clock_error_ms; /* how far the controller's time starts ahead of that clock */

    const char *broker_url; /* replaces the site's broker; may be NULL */
    bool no_site_broker;    /* never use the site's broker or its credentials */
    const char *scada_url;  /* replaces scada.listen, which only serves a real plant; may be NULL */
    const char *state_dir;  /* NULL: save nothing */
    FILE *recording;        /* NULL: record nothing */
    const atomic_bool *stop;

    /* When `*reload` is set, `load_site` is called on another thread. It returns NULL, with errors, if the file is
     * invalid. Both may be NULL. */
    atomic_bool *reload;
    struct site *(*load_site)(void *context, struct diagnostics *errors);
    void *load_context;

    struct daemon_hooks hooks;
};

/* Runs until `*stop` is set, then leaves the plant as control.on_exit says. The site must pass wiring_check().
 * Returns false, having changed nothing, if another daemon is using the state folder. */
bool daemon_run(struct site *site, const struct daemon_options *options);

/* From a hook: gives the core an operator's command, as if it had come over MQTT. */
struct command_result daemon_command(struct daemon *daemon, const char *text, size_t length, bool retained);

/* From a hook: makes the controller's time jump, as if the system clock had been set. */
void daemon_step_clock(struct daemon *daemon, int64_t by_ms);

#endif
