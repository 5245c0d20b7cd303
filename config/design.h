/* Applies a design to a sizing study. The result is the plant that would be built, in memory or as a site file. */
#ifndef RHEMS_CONFIG_DESIGN_H
#define RHEMS_CONFIG_DESIGN_H

#include "config/site.h"
#include "config/yaml/node.h"

/* The design that builds every offer at its maximum number and size. */
struct design design_largest(const struct study *study);

/* Returns a copy of the site whose assets have the design's sizes, and may be changed. It keeps every asset and
 * machine, built or not, so that indexes stay the same. Everything else is shared with `study`. */
struct site *site_with_design(struct arena *arena, const struct site *study, const struct design *design);

/* Rewrites the study's YAML tree as an ordinary site file that has only what is built. Its paths are relative to
 * `folder`. If that is NULL, they stay as they are. */
const struct node *design_site_tree(struct arena *arena, const struct site *study, const struct node *root,
                                    const struct design *design, const char *folder);

#endif
