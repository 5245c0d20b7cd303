/* The field devices between the simulated plant and a protocol: what each point shows, energy counters, revert
 * timers, and the ways in which a device can fail. */
#ifndef RHEMS_TOOLS_SIM_DEVICES_H
#define RHEMS_TOOLS_SIM_DEVICES_H

#include "tools/sim/plant.h"
#include "tools/sim/priorities.h"

enum device_fault {
    DEVICE_HEALTHY,
    DEVICE_DEAD,     /* over TCP it closes the connection; otherwise it is silent */
    DEVICE_SILENT,   /* it does not answer */
    DEVICE_SLOW,     /* it answers after half its timeout */
    DEVICE_LATE,     /* it answers after its timeout */
    DEVICE_FROZEN,   /* its readings stay as they are */
    DEVICE_NONSENSE, /* its replies are random bytes */
    DEVICE_NO_VALUE, /* its readings hold the no-value pattern, or have the fault flag */
    DEVICE_RESTART,  /* it forgets its setpoints and its counters, and is healthy again at once */
};

struct sim_device {
    enum device_fault fault;
    int64_t timeout_ms;          /* as the site file states it */
    int64_t last_write_ms;       /* when its revert timer began; FOREVER_MS if that is not running */
    uint16_t *sunspec_registers; /* NULL if it is not a SunSpec device */
};

struct sim_point {
    double last_shown;
    double counter_kwh;
    struct priority_array *priorities; /* NULL unless it is a written BACnet point */
};

struct sim_devices {
    struct arena arena;
    const struct site *site;
    struct plant *plant;
    struct sim_device *devices;
    struct sim_point *points;
    uint64_t seed;               /* for nonsense replies */
    bool audit_from_first_write; /* the caller may set this, so that waiting for a controller is not audited */
    bool written;                /* some write has been accepted */
};

/* Creates the plant too. */
struct sim_devices devices_create(const struct site *site, int64_t start_ms, uint64_t seed);
void devices_release(struct sim_devices *sim);

/* Runs the plant forward, with the counters and the revert timers. */
void devices_advance(struct sim_devices *sim, int64_t to_ms);

void devices_set_fault(struct sim_devices *sim, int device, enum device_fault fault);

/* How long the device takes to answer, in real time. */
int64_t devices_reply_delay_us(const struct sim_devices *sim, int device);

/* An operator commands a written BACnet point at priority 8. A value of NAN releases it. */
void devices_override(struct sim_devices *sim, int point, double value);

/* Takes a new reading of the point, as its device shows it. NAN means that it shows no value. */
double devices_read(struct sim_devices *sim, int point);

/* Call this before each write that the device accepts. It restarts the revert timer, and ends local controls. */
void devices_note_write(struct sim_devices *sim, int device);

#endif
