/* A study's plant with one design built. */
#ifndef RHEMS_CONFIG_BUILT_H
#define RHEMS_CONFIG_BUILT_H

#include "config/site.h"
#include "config/yaml/node.h"

/* Every offer taken in full. */
struct design design_largest(const struct study *study);

/* A copy whose assets have the design's sizes and may be changed. It keeps every asset and machine, built or not,
 * so that indexes stay the same, and shares the rest with `study`. */
struct site *site_resized(struct arena *arena, const struct site *study, const struct design *design);

/* The study's file as an ordinary site file with only what is built. Its paths are
 * relative to `folder`, or to the study's own if that is NULL. */
const struct node *built_site_tree(struct arena *arena, const struct site *study, const struct node *root,
                                   const struct design *design, const char *folder);

#endif
