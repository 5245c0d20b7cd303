/* The fitted curve as keys of the site file. */
#ifndef RHEMS_TOOLS_FIT_OUTPUT_YAML_H
#define RHEMS_TOOLS_FIT_OUTPUT_YAML_H
#include "tools/fit/fit.h"

/* Lines from `units:` down, with each flow in its carrier's unit. */
const char *fit_yaml(const struct fit *fit);

#endif
