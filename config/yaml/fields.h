/* Strict, typed reading of a YAML tree.
 *
 * Every function takes NULL for an absent node and then returns its fallback. A wrong value adds an error and also
 * returns the fallback, so reading goes on and the user gets all errors at once. The keys a reader asks a map for
 * are its schema: fields_close() refuses the rest. */
#ifndef RHEMS_CONFIG_YAML_FIELDS_H
#define RHEMS_CONFIG_YAML_FIELDS_H

#include <math.h>

#include "common/zone.h"
#include "config/yaml/node.h"

enum { FIELDS_MAX_KNOWN = 48, NAME_MAX_BYTES = 64 };

struct source {
    const char *path;
    struct diagnostics *errors;
    struct arena *arena;   /* for text that outlives the tree */
    struct arena *scratch; /* the tree's */
};

#define NODE_ERROR(source, node, ...) diagnostics_add((source)->errors, (source)->path, (node)->line, __VA_ARGS__)

struct fields {
    const struct source *source;
    const struct node *map; /* NULL if absent, or not a map */
    const char *known[FIELDS_MAX_KNOWN];
    int known_count;
};

/* An empty value counts as an empty map. */
struct fields fields_open(const struct source *source, const struct node *node);
const struct node *fields_get(struct fields *fields, const char *key);
const struct node *fields_require(struct fields *fields, const char *key);
void fields_close(struct fields *fields);

struct range {
    double low, high;
    bool above_low; /* `low` itself is excluded */
};

/* Beyond this a figure is a slip, and would cost the solver its precision. */
#define LARGEST_FIGURE 1e12
#define ANY_NUMBER ((struct range){-LARGEST_FIGURE, LARGEST_FIGURE, false})
#define NOT_NEGATIVE ((struct range){0, LARGEST_FIGURE, false})
#define POSITIVE ((struct range){0, LARGEST_FIGURE, true})
#define FRACTION ((struct range){0, 1, false})

double read_number(const struct source *source, const struct node *node, struct range range, double fallback);
int read_integer(const struct source *source, const struct node *node, int low, int high, int fallback);
bool read_flag(const struct source *source, const struct node *node, bool fallback);
int64_t read_duration(const struct source *source, const struct node *node, int64_t least_ms, int64_t fallback_ms);
int64_t read_time(const struct source *source, const struct node *node, const struct zone *zone,
                  int64_t fallback_ms);
const char *read_text(const struct source *source, const struct node *node, const char *fallback);

/* The place of the value in `words`, which ends in NULL. Letter case does not matter. */
int read_choice(const struct source *source, const struct node *node, const char *const *words, int fallback);

/* The key of a map entry that the user names. */
const char *read_name(const struct source *source, const struct node *entry);

/* A path, taken from the folder of the file being read. */
const char *read_path(const struct source *source, const struct node *node, const char *fallback);

struct items {
    const struct node *at;
    int count;
};

/* The entries of a map of named things. Past `limit`, an error and none. */
struct items read_entries(const struct source *source, const struct node *node, int limit);

/* The items of a list; a lone value counts as a list of one. Past `limit`, an error and none. */
struct items read_list(const struct source *source, const struct node *node, int limit);

#endif
