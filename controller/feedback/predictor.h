/* Dead-time compensation: what a meter will read once the orders already sent have taken effect.
 *
 * A Smith predictor needs the delay. This one needs only a bound on it. The meter may show any part of each recent
 * move, so the final value lies in an interval around the reading. The prediction changes only as far as it must to
 * stay in that interval. So a step of load is passed on whole and at once, but the response to it is never taken
 * for another step, whatever the delay, lag or averaging within the bound. */
#ifndef RHEMS_CONTROLLER_FEEDBACK_PREDICTOR_H
#define RHEMS_CONTROLLER_FEEDBACK_PREDICTOR_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_PENDING_MOVES = 32 };

/* It starts as {0}. */
struct predictor {
    bool valid;
    double predicted_kw;
    double reading_kw;            /* the last one */
    double lowest_kw, highest_kw; /* the final values that it allows */

    /* Moves that the meter may not have shown yet. */
    struct pending_move {
        int64_t until_ms;
        double fall_kw, rise_kw; /* how far the reading may still fall or rise because of it */
    } moves[MAX_PENDING_MOVES];
    int count;
};

/* Takes in a reading that was sampled at `sampled_ms`, and returns the prediction. `gain`, up to 1, is the share of
 * an error that is passed on until the response has been seen. A reading of NAN starts the predictor anew. */
double predictor_update(struct predictor *predictor, double reading_kw, int64_t sampled_ms, double gain);

/* Moves the prediction by what other meters show, as far as the last reading allows. Returns the prediction. */
double predictor_adjust(struct predictor *predictor, double change_kw);

/* An order will change the reading by `change_kw`, at some time up to `until_ms`. */
void predictor_expect(struct predictor *predictor, double change_kw, int64_t until_ms);

/* Until then the reading may be off by this much in either direction, but it will end where it was. */
void predictor_tolerate(struct predictor *predictor, double swing_kw, int64_t until_ms);

void predictor_reset(struct predictor *predictor);

void predictor_shift_time(struct predictor *predictor, int64_t by_ms);

#endif
