#include "config/yaml/edit.h"

#include <string.h>

#include "common/number.h"

static void copy_children(struct arena *arena, struct node *node)
{
    node->children = ARENA_COPY(arena, node->children, node->count);
    for (int i = 0; i < node->count; i++)
        copy_children(arena, &node->children[i]);
}

struct node *node_copy(struct arena *arena, const struct node *root)
{
    struct node *copy = ARENA_COPY(arena, root, 1);

    copy_children(arena, copy);
    return copy;
}

struct node *node_find_mutable(struct node *map, const char *key)
{
    return (struct node *)node_find(map, key);
}

void node_remove(struct node *map, const char *key)
{
    struct node *entry = node_find_mutable(map, key);
    if (!entry)
        return;

    const struct node *last = &map->children[map->count - 1];
    size_t later_count = (size_t)(last - entry);
    memmove(entry, entry + 1, later_count * sizeof *entry);
    map->count--;
}

double node_number(const struct node *node, double fallback)
{
    double value;

    if (!node || !number_parse(node->text, &value))
        return fallback;
    return value;
}

void node_set_number(struct arena *arena, struct node *scalar, double value)
{
    scalar->text = arena_printf(arena, "%.9g", value);
}

static struct node *append_scalar(struct arena *arena, struct node *map, const char *key)
{
    struct node *children = ARENA_ARRAY(arena, struct node, map->count + 1);
    for (int i = 0; i < map->count; i++)
        children[i] = map->children[i];

    struct node *entry = &children[map->count];
    *entry = (struct node){.kind = NODE_SCALAR, .line = map->line, .key = key, .text = ""};
    map->children = children;
    map->count++;
    return entry;
}

void node_put_number(struct arena *arena, struct node *map, const char *key, double value)
{
    struct node *entry = node_find_mutable(map, key);

    if (!entry)
        entry = append_scalar(arena, map, key);
    node_set_number(arena, entry, value);
}
