/* Looks up a name from a YAML file in one of the site's lists.
 *
 * This works for any list whose items have their name as the first member. Assets, carriers, devices and points do.
 */
#ifndef RHEMS_CONFIG_YAML_NAMES_H
#define RHEMS_CONFIG_YAML_NAMES_H

#include "config/yaml/fields.h"

/* Returns the index of the item that the node names. If there is none, returns -1, and adds an error that suggests
 * the nearest name. */
#define FIND_BY_NAME(source, node, items, count) find_by_name((source), (node), (items), sizeof *(items), (count))
int find_by_name(const struct source *source, const struct node *node, const void *items, size_t item_size,
                 int count);

#define HAS_NAME(name, items, count) has_name((name), (items), sizeof *(items), (count))
bool has_name(const char *name, const void *items, size_t item_size, int count);

#endif
