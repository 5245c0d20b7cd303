/* Reads the imperfections of simulated plant, which a site file and a scenario write in the same way. */
#ifndef RHEMS_CONFIG_IMPERFECTIONS_READER_H
#define RHEMS_CONFIG_IMPERFECTIONS_READER_H

#include "config/site.h"
#include "config/yaml/fields.h"

/* Appends the changes of one entry, such as {storage: battery, derating: 0.5}. The list grows in `arena`. */
void read_imperfection(const struct source *source, const struct node *node, const struct site *site,
                       struct arena *arena, struct imperfection_changes *changes);

/* Reads a preset and a list of entries into the site's simulation settings. Either node may be NULL. The entries
 * come after those that the site has already. */
void read_imperfections(const struct source *source, const struct node *preset, const struct node *list,
                        struct site *site);

#endif
