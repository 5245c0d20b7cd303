/* Shared by the files that read a scenario. Private to tools/hil/. */
#ifndef RHEMS_TOOLS_HIL_READING_H
#define RHEMS_TOOLS_HIL_READING_H

#include "config/yaml/fields.h"
#include "tools/hil/scenario.h"

/* Every asset, device, point and carrier begins with its name. Returns its place; -1, with an error, if none has
 * it. */
int find_named(const struct source *source, const struct node *node, const void *first, size_t size, int count);
#define FIND_NAMED(source, node, items, count) find_named((source), (node), (items), sizeof *(items), (count))

void read_event(const struct source *source, const struct node *node, struct scenario *scenario);
void read_random_faults(const struct source *source, const struct node *node, struct scenario *scenario);
void read_expectation(const struct source *source, const struct node *node, struct scenario *scenario);

#endif
