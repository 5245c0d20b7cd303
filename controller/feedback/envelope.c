#include "controller/feedback/envelope.h"

#include <math.h>
#include <string.h>

static void drop_oldest(struct envelope *envelope)
{
    envelope->count--;
    memmove(envelope->slices, envelope->slices + 1, (size_t)envelope->count * sizeof *envelope->slices);
}

static void add_to_slices(struct envelope *envelope, int64_t now_ms, int64_t slice_ms, double value)
{
    if (envelope->count > 0) {
        struct envelope_slice *newest = &envelope->slices[envelope->count - 1];
        if (now_ms - newest->began_ms < slice_ms) {
            newest->ended_ms = now_ms;
            newest->min = fmin(newest->min, value);
            newest->max = fmax(newest->max, value);
            return;
        }
    }

    if (envelope->count == ENVELOPE_SLICES)
        drop_oldest(envelope);

    envelope->slices[envelope->count] = (struct envelope_slice){now_ms, now_ms, value, value, value};
    envelope->count++;
}

void envelope_add(struct envelope *envelope, int64_t now_ms, int64_t window_ms, double value)
{
    /* After the clock has stepped back, the slices mean nothing. */
    if (envelope->count > 0 && now_ms < envelope->slices[envelope->count - 1].ended_ms)
        envelope->count = 0;

    add_to_slices(envelope, now_ms, window_ms / (ENVELOPE_SLICES - 1), value);
    while (envelope->count > 1 && now_ms - envelope->slices[0].ended_ms >= window_ms)
        drop_oldest(envelope);

    envelope->oldest = envelope->slices[0].first;
    envelope->min = value;
    envelope->max = value;
    for (int i = 0; i < envelope->count; i++) {
        envelope->min = fmin(envelope->min, envelope->slices[i].min);
        envelope->max = fmax(envelope->max, envelope->slices[i].max);
    }
}
