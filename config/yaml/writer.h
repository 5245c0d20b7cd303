/* Writes a tree as YAML text. Reading that text gives the same tree again. */
#ifndef RHEMS_CONFIG_YAML_WRITER_H
#define RHEMS_CONFIG_YAML_WRITER_H

#include "config/yaml/node.h"

/* The caller must check `out` for write errors. */
void node_write(const struct node *root, FILE *out);

#endif
