/* A YAML file as a tree that remembers its line numbers. No aliases, no repeated keys, one document. */
#ifndef RHEMS_CONFIG_YAML_NODE_H
#define RHEMS_CONFIG_YAML_NODE_H

#include <stdbool.h>

#include "common/diagnostics.h"

enum { YAML_MAX_MB = 1, YAML_MAX_DEPTH = 16, YAML_MAX_KEYS = 2048 };

enum node_kind { NODE_SCALAR, NODE_LIST, NODE_MAP };

struct node {
    enum node_kind kind;
    int line;         /* of its key, if it has one */
    const char *key;  /* its own in a map; its list's in a list */
    const char *text; /* of a scalar; "" otherwise */
    struct node *children;
    int count;
};

/* NULL if the file cannot be read as YAML. A repeated key is an error too, but still gives a tree. */
const struct node *node_read_file(struct arena *arena, const char *path, struct diagnostics *errors);

/* NULL if `map` is not a map or lacks the key. */
const struct node *node_find(const struct node *map, const char *key);

#endif
