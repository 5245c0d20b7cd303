/* The sun's place in the sky, and what it gives on a clear day. */
#ifndef RHEMS_FORECAST_LEARN_SUN_H
#define RHEMS_FORECAST_LEARN_SUN_H

#include "config/calendar.h"

/* The sine of its elevation, good to about a degree. */
double sun_height(double latitude, double longitude, int64_t time_ms);

/* Mean irradiance on level ground under a clear sky, in kW/m2, by Haurwitz's model. */
double sun_clear_sky(double latitude, double longitude, struct span span);

#endif
