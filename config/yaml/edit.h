/* Changes to a copy of a YAML tree. All new memory comes from the arena. */
#ifndef RHEMS_CONFIG_YAML_EDIT_H
#define RHEMS_CONFIG_YAML_EDIT_H

#include "config/yaml/node.h"

/* Copies all nodes. Keys and texts are shared with the original. */
struct node *node_copy(struct arena *arena, const struct node *root);

/* As node_find(), in a tree that may be changed. */
struct node *node_find_mutable(struct node *map, const char *key);

/* Does nothing if the key is absent. Later entries move up, so pointers to them are no longer valid. */
void node_remove(struct node *map, const char *key);

/* Returns `fallback` if the node is NULL or is not a number. */
double node_number(const struct node *node, double fallback);

void node_set_number(struct arena *arena, struct node *scalar, double value);

/* Sets the value of a key. A new key is added at the end, and pointers into the map are then no longer valid. */
void node_put_number(struct arena *arena, struct node *map, const char *key, double value);

#endif
