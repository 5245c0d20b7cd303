/* The simulator's random numbers. Each use has a stream of its own, and draws from it by the plant's time. So a
 * seed gives the same numbers, however often and in whatever order they are asked for. */
#ifndef RHEMS_TOOLS_SIM_STREAMS_H
#define RHEMS_TOOLS_SIM_STREAMS_H

#include "common/random.h"

enum sim_stream {
    STREAM_METER_NOISE,
    STREAM_METER_PHASE,
    STREAM_FLUCTUATION,
    STREAM_SPIKE,
    STREAM_CLOUD,
    STREAM_NONSENSE,
};

/* A generator for one moment of one stream. `index` is that of the point, asset or device. */
static inline struct random sim_stream_at(uint64_t seed, enum sim_stream stream, int index, int64_t at_ms)
{
    struct random random = {seed};

    random.state = random_bits(&random) + ((uint64_t)stream << 32) + (uint64_t)index;
    random.state = random_bits(&random) + (uint64_t)at_ms;
    return random;
}

#endif
