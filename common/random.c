#include "common/random.h"

#include <math.h>

enum { DOUBLE_MANTISSA_BITS = 53 };

/* The constants are those of the SplitMix64 algorithm. */
uint64_t random_bits(struct random *random)
{
    random->state += 0x9E3779B97F4A7C15U;

    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

int random_below(struct random *random, int limit)
{
    return (int)(random_bits(random) % (uint64_t)limit);
}

double random_between(struct random *random, double low, double high)
{
    uint64_t mantissa = random_bits(random) >> (64 - DOUBLE_MANTISSA_BITS);
    double fraction = ldexp((double)mantissa, -DOUBLE_MANTISSA_BITS);

    return low + (high - low) * fraction;
}

/* The Box-Muller transform: z = sqrt(-2 ln u) x cos(angle) */
double random_normal(struct random *random)
{
    double nonzero_uniform = 1 - random_between(random, 0, 1);
    double angle = random_between(random, 0, 2 * M_PI);

    return sqrt(-2 * log(nonzero_uniform)) * cos(angle);
}
