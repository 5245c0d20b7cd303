/* A point's value and its registers, both ways. A bit stands as one register that is 0 or 1. */
#ifndef RHEMS_IO_MODBUS_CODEC_H
#define RHEMS_IO_MODBUS_CODEC_H

#include "config/point.h"

enum { CODEC_MAX_WIDTH = 4 };

/* Reads point_width() registers. NAN, for no value, if they hold a float that is not finite. */
double codec_decode(const struct point *point, const uint16_t *registers);

/* Fills point_width() registers with the nearest value that they can hold; it never wraps. `value` is not NAN. */
void codec_encode(const struct point *point, double value, uint16_t *registers);

#endif
