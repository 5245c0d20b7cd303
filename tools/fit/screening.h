/* Decides which rows of a log show the machine in steady operation, and which of those are held out.
 *
 * No step looks at a fitted curve or at the datasheet's consumption. The choice of rows therefore favours neither.
 */
#ifndef RHEMS_TOOLS_FIT_SCREENING_H
#define RHEMS_TOOLS_FIT_SCREENING_H
#include "tools/fit/log.h"

/* Sets each row's status, sorts the rows by time, and holds out this share of the steady ones: the latest. */
void screen_log(struct machine_log *log, double held_out_share);

#endif
