/* How a twin's machines and storages differ from the site file. */
#ifndef RHEMS_TOOLS_ASSESSMENT_TWIN_IMPERFECTIONS_H
#define RHEMS_TOOLS_ASSESSMENT_TWIN_IMPERFECTIONS_H

#include "tools/assessment/twin.h"

/* The site file's own imperfections are guesses for the simulator, and these replace them. */
void twin_set_imperfections(const struct evidence *evidence, bool is_weak, struct simulation_settings *simulation);

#endif
