/* A list of sentences, which a report's text, page and JSON share so that they agree. */
#ifndef RHEMS_TOOLS_REPORT_SENTENCES_H
#define RHEMS_TOOLS_REPORT_SENTENCES_H
#include <jansson.h>

#include "common/memory.h"

/* It starts as {0}. */
struct sentences {
    const char **items;
    int count;
};

/* Takes the format and the arguments of printf(). */
#define SENTENCES_ADD(arena, sentences, ...)                                                                       \
    sentences_append((arena), (sentences), arena_printf((arena), __VA_ARGS__))

void sentences_append(struct arena *arena, struct sentences *sentences, const char *text);

json_t *sentences_json(const struct sentences *sentences);

#endif
