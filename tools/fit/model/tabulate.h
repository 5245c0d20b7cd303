/* Turns a trained model into a curve for the site file, with every number rounded as it will be printed.
 *
 * The curve keeps the datasheet's minimum load and rating at every condition, and its flows that were not measured.
 * Outside the covered loads it has the datasheet's shape, scaled to meet the model. */
#ifndef RHEMS_TOOLS_FIT_MODEL_TABULATE_H
#define RHEMS_TOOLS_FIT_MODEL_TABULATE_H
#include "tools/fit/model/model.h"

struct curve tabulate(const struct flow_model *model, const struct sample_set *set);

#endif
