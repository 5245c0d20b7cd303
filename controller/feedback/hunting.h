/* Detects hunting: regular swings of the controller's own orders that the load does not explain. Each time, it
 * raises a level of damping, by which the loop waits longer and moves less. */
#ifndef RHEMS_CONTROLLER_FEEDBACK_HUNTING_H
#define RHEMS_CONTROLLER_FEEDBACK_HUNTING_H

#include <stdbool.h>
#include <stdint.h>

/* It starts as {0}. */
struct hunting_detector {
    int damping;         /* from 0 */
    int64_t detected_ms; /* when hunting was last found; valid if `damping` is above 0 */
    int regular_swings;  /* in a row */
    double ordered_kw;   /* the sum of all moves */

    /* The swing that is under way. */
    int direction;
    double start_kw, extreme_kw;
    int64_t start_ms;
    double disturbance_min_kw, disturbance_max_kw;
    double extreme_disturbance_kw, last_disturbance_kw;

    /* The one before it. */
    double last_size_kw;
    int64_t last_duration_ms;
};

/* An order has changed the carrier's supply. */
void hunting_note_move(struct hunting_detector *detector, double change_kw);

/* Once a period. `disturbance_kw` is the demand by meters that our orders do not affect, or NAN. A swing of less
 * than `threshold_kw` does not count. */
void hunting_update(struct hunting_detector *detector, int64_t now_ms, double disturbance_kw, double threshold_kw);

/* Whether hunting has been found lately. */
bool hunting_is_active(const struct hunting_detector *detector, int64_t now_ms);

/* How many times longer the loop waits: 1, 2, 4 or 8. */
static inline int hunting_slowdown(const struct hunting_detector *detector)
{
    return 1 << detector->damping;
}

#endif
