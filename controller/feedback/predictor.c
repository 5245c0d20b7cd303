#include "controller/feedback/predictor.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "controller/core/tuning.h"

void predictor_reset(struct predictor *predictor)
{
    predictor->valid = false;
    predictor->count = 0;
}

static void drop_settled_moves(struct predictor *predictor, int64_t sampled_ms)
{
    int kept = 0;

    for (int i = 0; i < predictor->count; i++) {
        if (predictor->moves[i].until_ms > sampled_ms) {
            predictor->moves[kept] = predictor->moves[i];
            kept++;
        }
    }
    predictor->count = kept;
}

static struct pending_move sum_moves(const struct predictor *predictor)
{
    struct pending_move total = {0};

    for (int i = 0; i < predictor->count; i++) {
        total.until_ms = max_i64(total.until_ms, predictor->moves[i].until_ms);
        total.fall_kw += predictor->moves[i].fall_kw;
        total.rise_kw += predictor->moves[i].rise_kw;
    }
    return total;
}

/* Whether the reading has just made about the whole change that was pending. */
static bool response_is_complete(const struct predictor *predictor, double reading_kw, struct pending_move pending)
{
    double expected_kw = pending.rise_kw - pending.fall_kw;
    double tolerance_kw = tuning(TUNE_RESPONSE_MATCH) * fabs(expected_kw);
    bool one_direction = fmin(pending.rise_kw, pending.fall_kw) < tolerance_kw;

    return one_direction && fabs(reading_kw - predictor->reading_kw - expected_kw) < tolerance_kw;
}

/* Replaces the pending moves by the part of them that the reading has not yet shown. */
static void keep_remainder(struct predictor *predictor, double reading_kw, struct pending_move pending)
{
    double expected_kw = pending.rise_kw - pending.fall_kw;
    double remainder_kw = expected_kw - (reading_kw - predictor->reading_kw);

    predictor->count = 0;
    if (remainder_kw * expected_kw <= 0)
        return;

    predictor->moves[0] = (struct pending_move){pending.until_ms, fmax(0, -remainder_kw), fmax(0, remainder_kw)};
    predictor->count = 1;
}

double predictor_update(struct predictor *predictor, double reading_kw, int64_t sampled_ms, double gain)
{
    if (isnan(reading_kw) || !predictor->valid) {
        predictor->valid = !isnan(reading_kw);
        predictor->predicted_kw = reading_kw;
        predictor->reading_kw = reading_kw;
        predictor->lowest_kw = reading_kw;
        predictor->highest_kw = reading_kw;
        return reading_kw;
    }

    drop_settled_moves(predictor, sampled_ms);
    struct pending_move pending = sum_moves(predictor);

    /* On quick plant there is then no need to wait out the bound. */
    if (response_is_complete(predictor, reading_kw, pending)) {
        keep_remainder(predictor, reading_kw, pending);
        pending = sum_moves(predictor);
    }

    /* A lower gain allows for plant that responds more strongly than it is told to. */
    predictor->lowest_kw = reading_kw - pending.fall_kw / gain;
    predictor->highest_kw = reading_kw + pending.rise_kw / gain;
    double nearest_kw = clamp(predictor->predicted_kw, predictor->lowest_kw, predictor->highest_kw);

    predictor->predicted_kw += gain * (nearest_kw - predictor->predicted_kw);
    predictor->reading_kw = reading_kw;
    return predictor->predicted_kw;
}

double predictor_adjust(struct predictor *predictor, double change_kw)
{
    double max_fall_kw = fmax(0, predictor->predicted_kw - predictor->lowest_kw);
    double max_rise_kw = fmax(0, predictor->highest_kw - predictor->predicted_kw);

    predictor->predicted_kw += clamp(change_kw, -max_fall_kw, max_rise_kw);
    return predictor->predicted_kw;
}

static void add_move(struct predictor *predictor, struct pending_move move)
{
    if (move.fall_kw == 0 && move.rise_kw == 0)
        return;

    if (predictor->count < MAX_PENDING_MOVES) {
        predictor->moves[predictor->count] = move;
        predictor->count++;
        return;
    }

    /* With no room left, it joins the move that ends nearest to it. Waiting a little longer is safe. */
    struct pending_move *nearest = &predictor->moves[0];
    for (int i = 1; i < predictor->count; i++)
        if (llabs(predictor->moves[i].until_ms - move.until_ms) < llabs(nearest->until_ms - move.until_ms))
            nearest = &predictor->moves[i];

    nearest->until_ms = max_i64(nearest->until_ms, move.until_ms);
    nearest->fall_kw += move.fall_kw;
    nearest->rise_kw += move.rise_kw;
}

void predictor_expect(struct predictor *predictor, double change_kw, int64_t until_ms)
{
    if (!predictor->valid)
        return;

    predictor->predicted_kw += change_kw;
    add_move(predictor, (struct pending_move){until_ms, fmax(0, -change_kw), fmax(0, change_kw)});
}

void predictor_tolerate(struct predictor *predictor, double swing_kw, int64_t until_ms)
{
    if (predictor->valid)
        add_move(predictor, (struct pending_move){until_ms, fabs(swing_kw), fabs(swing_kw)});
}

void predictor_shift_time(struct predictor *predictor, int64_t by_ms)
{
    for (int i = 0; i < predictor->count; i++)
        predictor->moves[i].until_ms += by_ms;
}
