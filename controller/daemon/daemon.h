/* Wires the core to Modbus, MQTT and the planner, and turns the loop. */
#ifndef RHEMS_CONTROLLER_DAEMON_DAEMON_H
#define RHEMS_CONTROLLER_DAEMON_DAEMON_H

#include <signal.h>

#include "common/clock.h"
#include "config/site.h"

struct daemon_options {
    bool shadow;
    struct plant_clock clock;
    const char *broker_url; /* NULL: publish nothing */
    const char *state_dir;  /* NULL: keep nothing */
    const volatile sig_atomic_t *stop;
};

/* Runs until `*stop` is set, then leaves the plant as control.on_exit says. The site must pass wiring_check().
 * False, before anything is touched, if another daemon has the state folder. */
bool daemon_run(const struct site *site, const struct daemon_options *options);

#endif
