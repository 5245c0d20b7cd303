/* A scatter chart of one flow over the main output, with the datasheet and the fit, as SVG inside a page. */
#ifndef RHEMS_TOOLS_FIT_OUTPUT_SCATTER_H
#define RHEMS_TOOLS_FIT_OUTPUT_SCATTER_H
#include "tools/fit/fit.h"

void scatter_write(FILE *out, const struct fit *fit, int flow);

#endif
