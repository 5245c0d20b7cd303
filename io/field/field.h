/* All of a site's Modbus devices, polled and written by a thread for each connection. No call here waits for a
 * device, except field_wait() and field_close(). */
#ifndef RHEMS_IO_FIELD_FIELD_H
#define RHEMS_IO_FIELD_FIELD_H

#include "common/clock.h"
#include "config/site.h"

struct field;

struct device_health {
    bool failing;    /* its last poll or write failed, or a value is unsound */
    char cause[120]; /* why, in words for an operator */
};

/* The site and the clock must outlive the field. A read-only field never sends a write request. */
struct field *field_open(const struct site *site, const struct plant_clock *clock, bool read_only);

/* Asks every connection to read its points once. One that is still busy does so when it is free. */
void field_poll(struct field *field);

/* Whether every connection has finished the last poll asked of it, well or badly. A device that shares a connection
 * and has been silent twice in a row is left out of polls, and tried between them in at most a fifth of the time.
 */
bool field_poll_finished(struct field *field);

/* Returns once every poll and write asked for has been tried. For simulated time, which can stand still. */
void field_wait(struct field *field);

/* Copies the latest readings, by point, and the health, by device. Written points have none. A reading is
 * stamped when its reply arrives, and stays as it is while the device fails. */
void field_read(struct field *field, struct reading *readings, struct device_health *health);

/* Hands over setpoints, by point; NAN leaves a point alone. They replace any not yet sent, are written at once and
 * in the order of site.points, and are dropped unsent once older than control.stale_after.
 * An unchanged value is sent again when its refresh is due, after an error, or if it reads back wrong. A machine is
 * not started until its setpoints on the same connection have gone out; nothing holds back a stop. */
void field_write(struct field *field, const double *setpoints);

/* Gives the last setpoints two seconds to go out, then stops the threads; one that is connecting first waits out
 * the device's timeout. With `hand_back`, SunSpec devices that were written to are then released to their own
 * control. False if some setpoints did not go out. */
bool field_close(struct field *field, bool hand_back);

#endif
