/* The inside of a link, and the work of its thread: rounds of reads and of writes. */
#ifndef RHEMS_IO_MODBUS_ROUNDS_H
#define RHEMS_IO_MODBUS_ROUNDS_H

#include "io/field/field.h"
#include "io/modbus/blocks.h"
#include "io/modbus/gauge.h"
#include "io/modbus/outputs.h"
#include "io/modbus/sunspec.h"

struct station {
    const struct device *device;
    struct read_block *blocks;
    int block_count, silences;
    int *points, point_count;           /* those that are read */
    struct sunspec *sunspec;            /* or NULL */
    struct device_health reads, writes; /* as of the last round of each */
    struct device_health round;         /* the first failure in the round under way */
    bool passed_over;                   /* for the rest of it */
};

/* The devices behind one host and port. Its thread holds the lock except while it waits for the network. */
struct link {
    struct arena arena;
    const struct site *site;
    const struct plant_clock *clock;
    struct connection *connection;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;

    struct station *stations;
    int station_count, last_tried;
    struct gauge *gauges; /* by point of the site; a link touches only its own */
    struct outputs outputs;
    int64_t polls_asked, polls_done, batch_tried, next_trial_ms;
    int connect_error; /* in the round under way */
    bool busy, winding_down, hands_back, stopping, stopped;
};

/* The thread's body. Once `winding_down` is set it only tries to get the last setpoints out, until `stopping`. */
void *rounds_serve(void *context);

#endif
