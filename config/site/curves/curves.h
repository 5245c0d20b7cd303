/* Reads a machine's performance curve in any of its forms, and converts it to tables. Private to config/site/. */
#ifndef RHEMS_CONFIG_SITE_CURVES_CURVES_H
#define RHEMS_CONFIG_SITE_CURVES_CURVES_H

#include "config/site/reader_private.h"

/* Reads those keys of `fields` that describe a curve. After an error, the curve may be left with no tables. */
void read_curve(struct site_reader *reader, struct fields *fields, struct curve *curve);

#endif
