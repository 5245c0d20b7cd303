#include "config/yaml/names.h"

#include <string.h>

#include "common/text.h"

static const char *name_at(const void *items, size_t item_size, int index)
{
    const void *item = (const char *)items + (size_t)index * item_size;
    return *(const char *const *)item;
}

int find_by_name(const struct source *source, const struct node *node, const void *items, size_t item_size,
                 int count)
{
    struct nearest_word nearest = {.word = node->text};

    for (int i = 0; i < count; i++) {
        const char *name = name_at(items, item_size, i);
        if (strcmp(name, node->text) == 0)
            return i;
        nearest_word_consider(&nearest, name);
    }

    if (nearest.best)
        NODE_ERROR(source, node, "%s: the site has no '%.60s'; the nearest is %s", node->key, node->text,
                   nearest.best);
    else
        NODE_ERROR(source, node, "%s: the site has no '%.60s'", node->key, node->text);
    return -1;
}

bool has_name(const char *name, const void *items, size_t item_size, int count)
{
    for (int i = 0; i < count; i++) {
        if (strcmp(name_at(items, item_size, i), name) == 0)
            return true;
    }
    return false;
}
