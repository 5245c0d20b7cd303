#include "tools/report/sentences.h"

#include "common/json.h"

void sentences_append(struct arena *arena, struct sentences *sentences, const char *text)
{
    *ARENA_APPEND(arena, sentences->items, sentences->count) = text;
}

json_t *sentences_json(const struct sentences *sentences)
{
    json_t *list = json_array();

    for (int i = 0; i < sentences->count; i++)
        json_array_append_new(list, json_text(sentences->items[i]));
    return list;
}
