#include "controller/feedback/hunting.h"

#include <math.h>

#include "controller/core/tuning.h"

enum { MAX_DAMPING = 3 };

void hunting_note_move(struct hunting_detector *detector, double change_kw)
{
    detector->ordered_kw += change_kw;
}

static bool are_alike(double a, double b)
{
    return fmin(a, b) > tuning(TUNE_HUNTING_REGULARITY) * fmax(a, b);
}

static void finish_swing(struct hunting_detector *detector, int64_t now_ms, bool disturbance_known)
{
    double size_kw = fabs(detector->extreme_kw - detector->start_kw);
    int64_t duration_ms = now_ms - detector->start_ms;

    double disturbance_kw = detector->disturbance_max_kw - detector->disturbance_min_kw;
    bool explained = disturbance_known && disturbance_kw > size_kw / 3;
    bool quick = duration_ms < tuning_ms(TUNE_HUNTING_MAX_SWING);

    /* Without load meters, only its regularity tells hunting from a restless load, and that takes more swings. */
    bool same_size = detector->last_size_kw == 0 || are_alike(size_kw, detector->last_size_kw);
    bool regular = same_size && are_alike((double)duration_ms, (double)detector->last_duration_ms);
    int needed = tuning_count(TUNE_HUNTING_SWINGS) * (disturbance_known ? 1 : 2);

    if (quick && !explained && (disturbance_known ? same_size : regular))
        detector->regular_swings++;
    else
        detector->regular_swings = 0;

    detector->last_size_kw = size_kw;
    detector->last_duration_ms = duration_ms;
    if (detector->regular_swings < needed)
        return;

    detector->regular_swings = 0;
    detector->detected_ms = now_ms;
    if (detector->damping < MAX_DAMPING)
        detector->damping++;
}

static void begin_swing(struct hunting_detector *detector, int64_t now_ms, double disturbance_kw)
{
    detector->direction = detector->ordered_kw > detector->extreme_kw ? 1 : -1;
    detector->start_kw = detector->extreme_kw;
    detector->extreme_kw = detector->ordered_kw;
    detector->start_ms = now_ms;

    /* An order answers the disturbance of the period before, and the swing began at the last extreme. */
    detector->disturbance_min_kw = fmin(disturbance_kw, detector->extreme_disturbance_kw);
    detector->disturbance_max_kw = fmax(disturbance_kw, detector->extreme_disturbance_kw);
    detector->extreme_disturbance_kw = detector->last_disturbance_kw;
}

void hunting_update(struct hunting_detector *detector, int64_t now_ms, double disturbance_kw, double threshold_kw)
{
    detector->disturbance_min_kw = fmin(detector->disturbance_min_kw, disturbance_kw);
    detector->disturbance_max_kw = fmax(detector->disturbance_max_kw, disturbance_kw);

    double beyond_extreme_kw = detector->ordered_kw - detector->extreme_kw;
    if (beyond_extreme_kw * detector->direction > 0) {
        detector->extreme_kw = detector->ordered_kw;
        detector->extreme_disturbance_kw = detector->last_disturbance_kw;
    } else if (fabs(beyond_extreme_kw) > threshold_kw) {
        finish_swing(detector, now_ms, !isnan(disturbance_kw));
        begin_swing(detector, now_ms, disturbance_kw);
    }
    detector->last_disturbance_kw = disturbance_kw;

    if (detector->damping > 0 && now_ms - detector->detected_ms > tuning_ms(TUNE_DAMPING_MEMORY))
        detector->damping = 0;
}

bool hunting_is_active(const struct hunting_detector *detector, int64_t now_ms)
{
    return detector->damping > 0 && now_ms - detector->detected_ms < tuning_ms(TUNE_HUNTING_ALARM);
}
