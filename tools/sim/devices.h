/* The plant's Modbus devices: what their registers hold, their timers, and how they fail. */
#ifndef RHEMS_TOOLS_SIM_DEVICES_H
#define RHEMS_TOOLS_SIM_DEVICES_H

#include "common/random.h"
#include "io/modbus/codec.h"
#include "tools/sim/plant.h"

enum device_fault {
    DEVICE_SOUND,
    DEVICE_DEAD, /* over TCP it hangs up; on a line it is silent */
    DEVICE_SILENT,
    DEVICE_SLOW,     /* it answers after half its timeout */
    DEVICE_LATE,     /* it answers after its timeout */
    DEVICE_FROZEN,   /* its readings stay as they are */
    DEVICE_NONSENSE, /* its replies are random bytes */
    DEVICE_NO_VALUE, /* its readings hold the no-value pattern */
    DEVICE_RESTART,  /* over at once: it forgets its stores' setpoints and its counters */
};

struct sim_device {
    enum device_fault fault;
    int64_t written_ms;
    uint16_t *sunspec; /* its registers, from the marker on; or NULL */
};

struct sim_point {
    double shown; /* what it last read */
    double counter_kwh;
};

struct sim_devices {
    struct arena arena;
    const struct site *site;
    struct plant *plant;
    struct sim_device *devices;
    struct sim_point *points;
    struct random random;
    bool audit_from_first_write;
    bool written; /* some write has been accepted */
};

struct sim_devices devices_create(const struct site *site, int64_t start_ms, uint64_t seed);
void devices_release(struct sim_devices *all);

/* Runs the plant forward, with the counters and the revert timers. */
void devices_advance(struct sim_devices *all, int64_t to_ms);
void devices_fault(struct sim_devices *all, int device, enum device_fault fault);

/* What the point shows; NAN for no value. */
double devices_value(struct sim_devices *all, int point);

/* A scale factor for this value. It changes with the value's size, as some inverters' do. */
uint16_t devices_factor(double largest_raw);
void devices_encode(const struct point *point, double value, uint16_t factor, uint16_t *registers);

/* Call before each write that is accepted. */
void devices_note_write(struct sim_devices *all, int device);

#endif
