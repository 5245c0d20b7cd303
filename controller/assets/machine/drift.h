/* Whether a machine's metered flows have drifted from its curves, as those of a fouled chiller do.
 *
 * Each hour of steady running gives one sample: the metered energy over that which the curves give for the measured
 * output, less 1. The drift is the median of the latest samples, so a few bad hours neither raise nor clear the
 * alarm. No order depends on it. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_DRIFT_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_DRIFT_H

#include "controller/assets/machine/machine.h"

enum { DRIFT_MAX_SAMPLES = 11 };

/* Of one flow meter. */
struct flow_drift {
    double metered_kwh, curve_kwh; /* of the open sample */
    int64_t open_ms;               /* how much steady running it has */

    double samples[DRIFT_MAX_SAMPLES]; /* the newest first */
    int sample_count;

    double share; /* 0.1: the meter shows 10 % more than the curve. NAN until there are enough samples. */
    bool is_off;  /* it is beyond the alarm's threshold, which has hysteresis */
};

struct machine_drift {
    double mean_output_kw;    /* over the last minutes */
    struct flow_drift *flows; /* one for each flow meter */
};

struct machine_drift *machine_drift_create(struct arena *arena, const struct machine *points);

/* Takes in this period's measurements, and raises or clears the alarm. The meters must have been read. */
void machine_watch_drift(struct state_estimate *estimate, int index, const struct scan *scan);

/* Each acts on the machine's own entry, in a snapshot or in the `state` topic. What was saved with other curves, or
 * with another scale of the meter, is not restored. */
void machine_save_drift(const struct state_estimate *estimate, int index, json_t *json);
void machine_restore_drift(struct state_estimate *estimate, int index, const json_t *json);
void machine_publish_drift(const struct state_estimate *estimate, int index, json_t *json);

#endif
