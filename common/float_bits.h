/* IEEE 754 numbers as the bits that are sent or stored. */
#ifndef RHEMS_COMMON_FLOAT_BITS_H
#define RHEMS_COMMON_FLOAT_BITS_H

#include <stdint.h>

union float32 {
    uint32_t bits;
    float number;
};

union float64 {
    uint64_t bits;
    double number;
};

#endif
