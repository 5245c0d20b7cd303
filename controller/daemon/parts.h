/* The inside of the daemon. Private to controller/daemon/. */
#ifndef RHEMS_CONTROLLER_DAEMON_PARTS_H
#define RHEMS_CONTROLLER_DAEMON_PARTS_H

#include "controller/daemon/daemon.h"
#include "controller/daemon/outbox.h"
#include "controller/daemon/planner_thread.h"
#include "controller/telemetry/ledger.h"
#include "controller/telemetry/telemetry.h"
#include "io/database/database.h"
#include "io/field/field.h"
#include "io/journal.h"
#include "io/mqtt/mqtt.h"
#include "io/supervisor.h"

struct keeping {
    struct database *store; /* or NULL */
    uint64_t fingerprint;
    int64_t ticket, ticket_ms; /* of the snapshot on its way to the disk */
    int64_t plan_ms, damaged_ms;
};

struct reloading {
    pthread_t thread;
    bool started;
    atomic_bool done;
    struct site *site;
    struct diagnostics errors;
};

enum { MAX_ANSWERS = 128 };

/* An answer waits until the state that it tells of is on disk. */
struct answers {
    char *texts[MAX_ANSWERS];
    int64_t made_ms[MAX_ANSWERS];
    int count;
};

struct daemon {
    struct site *site, *loaded_site; /* the second is the first, if that is ours to free */
    struct daemon_options options;
    int64_t offset_ms; /* the core's time less the clock's, which never steps */
    struct core *core;
    struct field *field;
    struct reading *readings;
    struct device_health *devices;
    struct planner_thread planner;
    struct loop_health health;
    struct mqtt *mqtt;
    int64_t broker_seen_us, points_us;
    struct outbox outbox;
    struct ledger ledger;
    struct answers answers;
    struct data_files *data_files;
    struct overlay *overlays; /* by column */
    struct journal *journal;
    struct supervisor *supervisor; /* or NULL */
    struct keeping keeping;
    struct reloading reloading;
};

static inline int64_t daemon_now_ms(const struct daemon *daemon)
{
    return plant_clock_at(&daemon->options.clock, clock_monotonic_us()) + daemon->offset_ms;
}

static inline bool daemon_in_shadow(const struct daemon *daemon, const struct site *site)
{
    return daemon->options.shadow || (daemon->options.on_real_plant && site->control.shadow);
}

#define RECORD(daemon, line) ((daemon)->journal ? journal_add((daemon)->journal, (line)) : (void)0)

/* daemon.c: all that depends on the site. The snapshot and the plan may be NULL. */
void daemon_attach(struct daemon *daemon, json_t *snapshot, json_t *plan);
/* With `hand_over`, the plant is first left as control.on_exit says. */
void daemon_detach(struct daemon *daemon, bool hand_over);

/* keeping.c. Each does nothing without a store. */
void keeping_load_history(struct daemon *daemon);
void keeping_save(struct daemon *daemon, bool in_any_case);
void keeping_save_plan(struct daemon *daemon);

/* publishing.c */
void publishing_open(struct daemon *daemon);
void publishing_close(struct daemon *daemon);
void publish_plan(struct daemon *daemon, char *plan_text);
void publish_period(struct daemon *daemon);

/* listening.c: what comes from the broker. The first is for before a step, the second for after it is saved. */
void listening_take(struct daemon *daemon);
void listening_answer(struct daemon *daemon, bool in_any_case);

/* data_files.c, overlays.c: new rows for the site's columns. Tending swaps them in, while no plan is being made. */
void data_files_open(struct daemon *daemon);
void data_files_close(struct daemon *daemon);
void data_files_tend(struct daemon *daemon);
void overlays_open(struct daemon *daemon);
void overlays_close(struct daemon *daemon);
void overlays_take(struct daemon *daemon, const char *name, const char *bytes, size_t size);
void overlays_tend(struct daemon *daemon);

/* reloading.c. Call between periods. */
void reloading_tend(struct daemon *daemon);
void reloading_stop(struct daemon *daemon);

#endif
