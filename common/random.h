/* A seeded generator of pseudo-random numbers (SplitMix64). It gives the same stream on every machine, and is not
 * fit for secrets. */
#ifndef RHEMS_COMMON_RANDOM_H
#define RHEMS_COMMON_RANDOM_H

#include <stdint.h>

struct random {
    uint64_t state; /* any value is a valid seed */
};

uint64_t random_bits(struct random *random);

/* Uniform, from 0 to `limit` - 1. */
int random_below(struct random *random, int limit);

/* Uniform, from `low` to `high`. */
double random_between(struct random *random, double low, double high);

/* Normal, with mean 0 and standard deviation 1. */
double random_normal(struct random *random);

#endif
