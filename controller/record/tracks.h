/* The names of the record's tracks. They are part of the database's format, and the columns of `rhems export`.
 *
 * A track has one value for each quarter hour: the mean over the time for which the value was known, unless it is
 * said otherwise. A mean is absent if that time is less than half. Powers are in kW. A value is marked as
 * measured only if a meter gave it.
 *
 *     controller.MODE              the share of the quarter hour that was spent in this mode; absent if it is zero
 *     columns.NAME                 a data column that the site uses, such as a price or a temperature
 *     networks.NAME.import         calculated if the network has no meter
 *                  .export         absent if it is zero
 *                  .buy, .sell     the prices per kWh
 *     loads.NAME.power             from its carrier's balance if it has no meter
 *               .shed              the share of the time; absent if it is zero
 *               .hour_ahead        the median forecast for the whole hour, made in the hour before
 *               .day_ahead         the earliest one, if that was made 12 to 24 hours before
 *     renewables.NAME.power
 *                    .available    what it would have given without a limit
 *                    .limit        absent if there is none
 *                    .hour_ahead, .day_ahead
 *     storages.NAME.charge, .discharge
 *                  .setpoint       discharge is positive
 *                  .soc            at the end of the quarter hour
 *     machines.NAME.running, .run  the share of the time for which it ran, and for which rhems wanted it to
 *                  .starts, .stops how often it was seen to start and stop; absent if it is zero
 *                  .swing          its highest main output less its lowest, while it ran
 *                  .flow.CARRIER   production is positive; from its meter, or else from its curve
 *                  .output, .second_output, .setpoint, .second_setpoint     each counts as zero while it is off
 *                  .mode           at the end of the quarter hour, counted from 0; absent if there is only one
 *
 * A machine with named parts has the last two rows for each part, under machines.NAME.parts.PART. In shadow mode,
 * a setpoint is what rhems would have written. */
#ifndef RHEMS_CONTROLLER_RECORD_TRACKS_H
#define RHEMS_CONTROLLER_RECORD_TRACKS_H

#include "config/site.h"

struct track_name {
    char text[256];
};

/* SECTION.NAME.FIELD, or SECTION.NAME if `field` is NULL. */
struct track_name track_of(const char *section, const char *name, const char *field);

struct track_name machine_flow_track(const struct site *site, int machine, int carrier);
struct track_name machine_part_track(const struct site *site, int machine, int part, const char *field);

#endif
