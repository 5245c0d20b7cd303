/* A tree as YAML text that reads back the same. */
#ifndef RHEMS_CONFIG_YAML_WRITER_H
#define RHEMS_CONFIG_YAML_WRITER_H

#include "config/yaml/node.h"

/* The caller checks `out` for errors. */
void node_write(const struct node *root, FILE *out);

#endif
