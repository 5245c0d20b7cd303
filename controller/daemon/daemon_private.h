/* The daemon's state, which its two halves share: daemon.c runs the loop, and site_change.c starts and stops what
 * depends on the site. The functions here are those of site_change.c. */
#ifndef RHEMS_CONTROLLER_DAEMON_DAEMON_PRIVATE_H
#define RHEMS_CONTROLLER_DAEMON_DAEMON_PRIVATE_H

#include "controller/daemon/daemon.h"
#include "controller/daemon/data_files.h"
#include "controller/daemon/loop_clock.h"
#include "controller/daemon/mqtt_input.h"
#include "controller/daemon/persistence.h"
#include "controller/daemon/planner_thread.h"
#include "controller/daemon/publisher.h"
#include "controller/daemon/recorder.h"
#include "controller/daemon/reload.h"
#include "controller/daemon/scada_link.h"
#include "controller/daemon/series_updates.h"
#include "controller/daemon/status_link.h"
#include "io/field/field.h"
#include "io/supervisor.h"

struct daemon {
    struct daemon_options options;
    struct loop_clock clock;
    struct loop_health health;
    bool awaits_saved_state; /* It could not be read, and may say that we must not control the plant. */

    /* These last for the whole run. */
    struct database *database;     /* NULL without a state folder */
    struct supervisor *supervisor; /* NULL outside systemd */
    struct recorder *recorder;     /* NULL without a recording */
    struct persistence *persistence;
    struct publisher *publisher;
    struct mqtt_input *mqtt_input;
    struct scada_link *scada;
    struct status_link *status; /* NULL without a state folder */
    struct planner_thread *planner;
    struct reloader *reloader;

    /* These belong to one version of the site file, and a reload replaces them. */
    struct site *site;
    bool owns_site; /* the first site is the caller's */
    struct core *core;
    struct field *field;
    struct reading *readings;            /* by point */
    struct device_health *device_health; /* by device */
    struct data_files *data_files;
    struct series_updates *series_updates;
};

/* Stops what depends on the site, except the core and the broker connection. With `hand_over`, the plant is first
 * left as control.on_exit says. */
void daemon_detach_site(struct daemon *daemon, bool hand_over);

/* Starts the publisher and the site from what an earlier run saved. It takes over the snapshot. */
void daemon_resume(struct daemon *daemon, json_t *snapshot);

/* Once a saved state can be read after all, the daemon starts again from it. */
void daemon_take_in_late_state(struct daemon *daemon);

/* Starts a reload that has been asked for, and changes to the new site once it is loaded. */
void daemon_handle_reload(struct daemon *daemon);

/* Sends the answers to commands that are still waiting, and closes the connection. */
void daemon_disconnect_broker(struct daemon *daemon);

#endif
