/* A point's value and its registers, both ways. A bit stands as one register that is 0 or 1. */
#ifndef RHEMS_IO_MODBUS_CODEC_H
#define RHEMS_IO_MODBUS_CODEC_H

#include "config/point.h"

enum { CODEC_MAX_WIDTH = 4 };

/* Reads point_width() registers; `factor` is the scale factor's register, or 0. NAN, for no value, if they hold a
 * no-value pattern, a state that is not listed or a float that is not finite, or if the factor is no such thing. */
double codec_decode(const struct point *point, const uint16_t *registers, uint16_t factor);

/* Fills point_width() registers with the nearest value that they can hold; it never wraps. Bits outside the point's
 * field are kept. `value` is not NAN. */
void codec_encode(const struct point *point, double value, uint16_t factor, uint16_t *registers);

/* 10 to its power; NAN outside -10 to 10. */
double codec_factor(uint16_t factor);

/* The registers as one number, the most significant byte first. */
uint64_t codec_bits(const struct point *point, const uint16_t *registers);
void codec_put_bits(const struct point *point, uint64_t bits, uint16_t *registers);

#endif
