/* Writes the site file of a drawn plant. It has the nameplates only, and leaves all tuning at its defaults. */
#ifndef RHEMS_TOOLS_DEV_SWEEP_SITE_FILE_H
#define RHEMS_TOOLS_DEV_SWEEP_SITE_FILE_H

#include <stdio.h>

#include "tools/dev/sweep/case.h"

/* The carrier, network and load that matter come first in their lists. */
void site_file_write(const struct sweep_case *drawn, FILE *file);

#endif
