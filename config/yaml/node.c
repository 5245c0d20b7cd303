#include "config/yaml/node.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "common/text.h"

struct tree_builder {
    yaml_parser_t parser;
    yaml_event_t event;
    struct arena *arena;
    const char *path, *text;
    struct diagnostics *errors;
};

static int event_line(const struct tree_builder *builder)
{
    return (int)builder->event.start_mark.line + 1;
}

static bool refuse(struct tree_builder *builder, const char *cause)
{
    diagnostics_add(builder->errors, builder->path, event_line(builder), "%s", cause);
    return false;
}

static bool next_event(struct tree_builder *builder)
{
    yaml_parser_t *parser = &builder->parser;
    yaml_event_delete(&builder->event);
    if (yaml_parser_parse(parser, &builder->event))
        return true;
    int line = (int)parser->problem_mark.line + 1;
    const char *at = builder->text;
    if (parser->error == YAML_READER_ERROR) {
        for (; at < builder->text + parser->problem_offset; at++)
            line += *at == '\n';
    } else {
        for (int i = 1; i < line && strchr(at, '\n'); i++)
            at = strchr(at, '\n') + 1;
    }
    const char *hint = at[strspn(at, " ")] == '\t' ? "; indent with spaces, not tabs" : "";
    const char *hard_space = strstr(builder->text, "\xC2\xA0");
    if (hard_space && hard_space < strchrnul(at, '\n'))
        hint = "; there is a non-breaking space on or before this line";
    if (parser->context && (int)parser->context_mark.line + 1 != line)
        hint = arena_printf(builder->arena, " (%s that begins on line %d)%s", parser->context,
                            (int)parser->context_mark.line + 1, hint);
    diagnostics_add(builder->errors, builder->path, line, "not valid YAML: %s%s",
                    parser->problem ? parser->problem : "out of memory", hint);
    return false;
}

static const char *scalar_text(struct tree_builder *builder)
{
    const char *text = (const char *)builder->event.data.scalar.value;
    bool plain = builder->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (strlen(text) != builder->event.data.scalar.length)
        refuse(builder, "text may not hold a NUL character");
    return plain && (!strcmp(text, "~") || !strcmp(text, "null")) ? "" : arena_printf(builder->arena, "%s", text);
}

static bool build_node(struct tree_builder *builder, struct node *node, int depth);

static bool build_entry(struct tree_builder *builder, struct node *map, int depth)
{
    if (builder->event.type != YAML_SCALAR_EVENT)
        return refuse(builder, "a key must be plain text");
    if (map->count == YAML_MAX_KEYS)
        return refuse(builder, "a map may have at most 2048 keys");
    struct node entry = {.key = scalar_text(builder), .line = event_line(builder)};
    if (!next_event(builder) || !build_node(builder, &entry, depth + 1))
        return false;
    const struct node *earlier = node_find(map, entry.key);
    if (earlier)
        diagnostics_add(builder->errors, builder->path, entry.line,
                        "the key '%.60s' is repeated; it is also on line %d", entry.key, earlier->line);
    else
        *ARENA_APPEND(builder->arena, map->children, map->count) = entry;
    return true;
}

static bool build_item(struct tree_builder *builder, struct node *list, int depth)
{
    struct node *item = ARENA_APPEND(builder->arena, list->children, list->count);
    *item = (struct node){.key = list->key, .line = event_line(builder)};
    return build_node(builder, item, depth + 1);
}

static bool build_node(struct tree_builder *builder, struct node *node, int depth)
{
    yaml_event_type_t type = builder->event.type;
    if (type == YAML_ALIAS_EVENT)
        return refuse(builder, "aliases (*name) are not supported; write the value out");
    if (depth > YAML_MAX_DEPTH)
        return refuse(builder, "nested deeper than the limit of 16 levels");
    node->text = type == YAML_SCALAR_EVENT ? scalar_text(builder) : "";
    if (type == YAML_SCALAR_EVENT)
        return true;
    node->kind = type == YAML_MAPPING_START_EVENT ? NODE_MAP : NODE_LIST;
    while (next_event(builder)) {
        if (builder->event.type == YAML_MAPPING_END_EVENT || builder->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        if (!(node->kind == NODE_MAP ? build_entry : build_item)(builder, node, depth))
            return false;
    }
    return false;
}

static bool skip_events(struct tree_builder *builder, int count)
{
    while (count-- > 0)
        if (!next_event(builder))
            return false;
    return true;
}

static bool build_document(struct tree_builder *builder, struct node *root)
{
    if (!skip_events(builder, 2))
        return false;
    if (builder->event.type == YAML_STREAM_END_EVENT)
        return refuse(builder, "the file is empty");
    if (!next_event(builder))
        return false;
    *root = (struct node){.key = "the file", .line = event_line(builder)};
    if (!build_node(builder, root, 1) || !skip_events(builder, 2))
        return false;
    return builder->event.type == YAML_STREAM_END_EVENT || refuse(builder, "a second YAML document begins here");
}

const struct node *node_read_file(struct arena *arena, const char *path, struct diagnostics *errors)
{
    char *text = text_read_file(path, YAML_MAX_MB, TEXT_UNICODE, errors);
    if (!text)
        return NULL;
    struct tree_builder builder = {.arena = arena, .path = path, .text = text, .errors = errors};
    struct node *root = ARENA_ARRAY(arena, struct node, 1);
    yaml_parser_initialize(&builder.parser);
    yaml_parser_set_input_string(&builder.parser, (const unsigned char *)text, strlen(text));
    bool built = build_document(&builder, root);
    yaml_event_delete(&builder.event);
    yaml_parser_delete(&builder.parser);
    free(text);
    return built ? root : NULL;
}

const struct node *node_find(const struct node *map, const char *key)
{
    for (int i = 0; map && map->kind == NODE_MAP && i < map->count; i++)
        if (!strcmp(map->children[i].key, key))
            return &map->children[i];
    return NULL;
}
