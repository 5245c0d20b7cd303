/* Which of a link's setpoints need sending. It does no input or output, and has no lock. */
#ifndef RHEMS_IO_MODBUS_OUTPUTS_H
#define RHEMS_IO_MODBUS_OUTPUTS_H

#include "config/site.h"
#include "io/modbus/codec.h"

enum { OUTPUTS_REFRESH_PERIODS = 10, OUTPUTS_EVERY_DEVICE = -1 };

/* A setpoint as registers, and the hand-over that it belongs to. */
struct raw_setpoint {
    uint16_t registers[CODEC_MAX_WIDTH];
    int64_t batch;
};

struct output {
    const struct point *point;
    int prerequisites; /* for a run command: how many outputs just before it are its machine's */
    bool given;        /* the last hand-over had a value for it */
    struct raw_setpoint wanted, sent;
    int64_t changed_batch; /* since when the same value has been wanted */
    int64_t refresh_ms;    /* from when the device is no longer trusted to hold `sent` */
};

struct outputs {
    const struct site *site;
    struct output *at; /* in the order of site.points */
    int count;
    int64_t batch, given_ms;
};

struct outputs outputs_create(struct arena *arena, const struct site *site, const struct device *endpoint);

/* Takes setpoints by point; NAN is none. One that the device is trusted to hold counts as sent. */
void outputs_give(struct outputs *outputs, const double *setpoints, int64_t now_ms);

/* Whether it is unsent and still fresh. A start is not due before its machine's setpoints have gone out. */
bool outputs_due(const struct outputs *outputs, const struct output *output, int64_t now_ms);

/* Call before each request, and the next after each that succeeds. */
struct raw_setpoint outputs_begin_send(struct output *output);
void outputs_confirm(const struct outputs *outputs, struct output *output, struct raw_setpoint sent,
                     int64_t now_ms);

/* After an error, a device may have restarted and lost its setpoints: the next ones are sent, changed or not. */
void outputs_distrust(struct outputs *outputs, int device);

bool outputs_all_sent(const struct outputs *outputs);
bool outputs_expired(const struct outputs *outputs, int64_t now_ms);

#endif
