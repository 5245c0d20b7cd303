/* Turns what a point's registers say, poll after poll, into readings that can be trusted. */
#ifndef RHEMS_IO_MODBUS_GAUGE_H
#define RHEMS_IO_MODBUS_GAUGE_H

#include <math.h>

#include "common/timestamp.h"
#include "config/point.h"

#define NEVER_READ ((struct reading){NAN, -FOREVER_MS})

enum gauge_trouble { GAUGE_SOUND, GAUGE_NO_VALUE, GAUGE_IMPLAUSIBLE, GAUGE_FROZEN };

struct gauge {
    struct reading reading; /* the last that was sound */
    enum gauge_trouble trouble;
    struct reading changed; /* the decoded value, and since when it has been so */
    double rate_kw;         /* of a counter, between its last two changes */
};

#define GAUGE_UNREAD ((struct gauge){.reading = NEVER_READ, .changed = NEVER_READ, .rate_kw = NAN})

/* `value` is as decoded, and `count` what one step of the register is worth. A value that is not sound leaves the
 * reading to grow stale. */
void gauge_update(struct gauge *gauge, const struct point *point, double value, double count, int64_t now_ms);

#endif
