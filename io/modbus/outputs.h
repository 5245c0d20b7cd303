/* Which of a link's setpoints need sending. It does no input or output, and has no lock. */
#ifndef RHEMS_IO_MODBUS_OUTPUTS_H
#define RHEMS_IO_MODBUS_OUTPUTS_H

#include "config/site.h"
#include "io/modbus/codec.h"

enum { OUTPUTS_REFRESH_PERIODS = 10, OUTPUTS_EVERY_DEVICE = -1 };

/* A setpoint as its registers can hold it, and the hand-over that it belongs to. */
struct setpoint {
    double value;
    int64_t batch;
};

struct output {
    const struct point *point;
    int prerequisites; /* for a run command: how many outputs just before it are its machine's */
    bool given;        /* the last hand-over had a value for it */
    struct setpoint wanted, sent;
    int64_t changed_batch; /* since when the same value has been wanted */
    int64_t refresh_ms;    /* from when the device is no longer trusted to hold `sent` */
    uint16_t factor;       /* as last read */
    bool unchecked;        /* it has not been read since it was written */
    int mismatches;        /* reads in a row that did not show what was sent */

    /* Of a register kept in flash. */
    double writes_left;
    int64_t counted_ms;
    bool starved;
};

struct outputs {
    const struct site *site;
    struct output *at; /* in the order of site.points */
    int count;
    int64_t batch, given_ms;
};

struct outputs outputs_create(struct arena *arena, const struct site *site, const struct device *endpoint);
struct output *outputs_find(const struct outputs *outputs, const struct point *point);

/* Takes setpoints by point; NAN is none. One that the device is trusted to hold, within the deadband, counts as
 * sent. So does one that the write budget has no room for, unless it is safe to write zero in its place. */
void outputs_give(struct outputs *outputs, const double *setpoints, int64_t now_ms);

/* Whether it is unsent and still fresh. A start is not due before its machine's setpoints have gone out. */
bool outputs_due(const struct outputs *outputs, const struct output *output, int64_t now_ms);

/* Call before each request, and the next after each that succeeds. */
struct setpoint outputs_begin_send(struct output *output);
void outputs_confirm(const struct outputs *outputs, struct output *output, struct setpoint sent, int64_t now_ms);

/* What a poll found in its registers. */
void outputs_read_back(struct output *output, const uint16_t *registers, uint16_t factor);

/* What an operator should know about it; NULL if nothing. */
const char *outputs_complaint(const struct output *output);

/* After an error, a device may have restarted and lost its setpoints: the next ones are sent, changed or not. */
void outputs_distrust(struct outputs *outputs, int device);

bool outputs_all_sent(const struct outputs *outputs);
bool outputs_expired(const struct outputs *outputs, int64_t now_ms);

#endif
