/* A seeded generator (SplitMix64) that gives the same stream on every machine. Not for secrets. */
#ifndef RHEMS_COMMON_RANDOM_H
#define RHEMS_COMMON_RANDOM_H

#include <stdint.h>

struct random {
    uint64_t state; /* any value is a seed */
};

uint64_t random_bits(struct random *random);
int random_below(struct random *random, int limit);
double random_between(struct random *random, double low, double high);
double random_normal(struct random *random);

#endif
