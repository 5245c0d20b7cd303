#include "forecast/learn/sun.h"

#include <math.h>

#define RADIANS (M_PI / 180)
#define J2000_MS INT64_C(946728000000)
#define SAMPLE_MS (30 * MINUTE_MS)

double sun_height(double latitude, double longitude, int64_t time_ms)
{
    double days = (double)(time_ms - J2000_MS) / (double)DAY_MS;
    double anomaly = (357.528 + 0.9856003 * days) * RADIANS, eccentric = 1.915 * sin(anomaly);
    double ecliptic = (280.46 + 0.9856474 * days + eccentric) * RADIANS;
    double declination_sine = 0.39777 * sin(ecliptic);
    double hour_angle = (360 * days + longitude - eccentric + 2.466 * sin(2 * ecliptic)) * RADIANS;
    return sin(latitude * RADIANS) * declination_sine +
           cos(latitude * RADIANS) * sqrt(1 - declination_sine * declination_sine) * cos(hour_angle);
}

double sun_clear_sky(double latitude, double longitude, struct span span)
{
    int64_t samples = (span.to_ms - span.from_ms + SAMPLE_MS - 1) / SAMPLE_MS;
    double sum = 0;
    for (int64_t i = 0; i < samples; i++) {
        double height = sun_height(latitude, longitude,
                                   span.from_ms + (span.to_ms - span.from_ms) * (2 * i + 1) / (2 * samples));
        sum += height > 0 ? 1.098 * height * exp(-0.057 / height) : 0;
    }
    return sum / (double)samples;
}
