/* The site's local calendar: holidays, recurring windows and billing periods. */
#ifndef RHEMS_CONFIG_CALENDAR_H
#define RHEMS_CONFIG_CALENDAR_H

#include "common/zone.h"
#include "config/holidays.h"

struct holiday {
    int year; /* 0: every year */
    int month, day;
};

struct calendar {
    const struct zone *zone;
    struct holiday *holidays;
    int holiday_count;
    const struct country *country; /* whose public holidays count as well; or NULL */
};

/* Day kinds 0 to 6 are Monday to Sunday. A holiday is of this kind alone, whatever its weekday. */
enum { DAY_HOLIDAY = 7, EVERY_DAY = 0xFF, EVERY_MONTH = 0xFFF };

/* The instants that meet all of these conditions. */
struct window {
    unsigned days, months;          /* bit masks of day kinds, and of months from January */
    int64_t from_day_ms, to_day_ms; /* local time of day; it wraps past midnight if `to` is not after `from` */
    int64_t from_ms, to_ms;         /* UTC */
};

#define WINDOW_ALWAYS ((struct window){EVERY_DAY, EVERY_MONTH, 0, DAY_MS, -FOREVER_MS, FOREVER_MS})

enum period_kind { PERIOD_ENDLESS, PERIOD_DAY, PERIOD_WEEK, PERIOD_MONTH, PERIOD_YEAR };

struct period {
    enum period_kind kind;
    int first_day; /* of the month, for PERIOD_MONTH */
};

struct span {
    int64_t from_ms, to_ms;
};

double span_overlap_hours(struct span one, struct span other);

/* `local_ms` is a clock reading, as from zone_to_local(). */
int calendar_day_kind(const struct calendar *calendar, int64_t local_ms);

bool window_holds(const struct calendar *calendar, const struct window *window, int64_t time_ms);

/* The window neither opens nor closes after `time_ms` and before the instant returned. */
int64_t window_steady_until(const struct calendar *calendar, const struct window *window, int64_t time_ms);
bool window_touches(const struct calendar *calendar, const struct window *window, struct span span);

/* The period that an instant lies in. Weeks begin on Monday, and all periods at local midnight. */
struct span period_around(const struct calendar *calendar, struct period period, int64_t time_ms);

/* The metering interval that an instant lies in, aligned to the local clock. */
struct span interval_around(const struct calendar *calendar, int64_t interval_ms, int64_t time_ms);

#endif
