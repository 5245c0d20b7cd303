#include "config/yaml/writer.h"

#include <string.h>
#include <yaml.h>

enum { LINE_WIDTH = 116, MAX_KEYS_PER_LINE = 3 };

static void emit_node(yaml_emitter_t *emitter, const struct node *node);

static void emit_scalar(yaml_emitter_t *emitter, const char *text)
{
    /* Other programs read a bare 16:00 as a number in base 60. */
    bool needs_quotes = node_text_means_null(text) || strchr(text, ':');
    yaml_scalar_style_t style = needs_quotes ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE;
    yaml_event_t event;

    yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1, true, true, style);
    yaml_emitter_emit(emitter, &event);
}

static bool has_only_scalars(const struct node *node)
{
    for (int i = 0; i < node->count; i++) {
        if (node->children[i].kind != NODE_SCALAR)
            return false;
    }
    return true;
}

static void emit_map(yaml_emitter_t *emitter, const struct node *map)
{
    bool on_one_line = has_only_scalars(map) && map->count <= MAX_KEYS_PER_LINE;
    yaml_mapping_style_t style = on_one_line ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE;
    yaml_event_t event;

    yaml_mapping_start_event_initialize(&event, NULL, NULL, true, style);
    yaml_emitter_emit(emitter, &event);

    for (int i = 0; i < map->count; i++) {
        emit_scalar(emitter, map->children[i].key);
        emit_node(emitter, &map->children[i]);
    }

    yaml_mapping_end_event_initialize(&event);
    yaml_emitter_emit(emitter, &event);
}

static void emit_list(yaml_emitter_t *emitter, const struct node *list)
{
    bool on_one_line = has_only_scalars(list);
    yaml_sequence_style_t style = on_one_line ? YAML_FLOW_SEQUENCE_STYLE : YAML_BLOCK_SEQUENCE_STYLE;
    yaml_event_t event;

    yaml_sequence_start_event_initialize(&event, NULL, NULL, true, style);
    yaml_emitter_emit(emitter, &event);

    for (int i = 0; i < list->count; i++)
        emit_node(emitter, &list->children[i]);

    yaml_sequence_end_event_initialize(&event);
    yaml_emitter_emit(emitter, &event);
}

static void emit_node(yaml_emitter_t *emitter, const struct node *node)
{
    switch (node->kind) {
    case NODE_SCALAR:
        emit_scalar(emitter, node->text);
        break;
    case NODE_LIST:
        emit_list(emitter, node);
        break;
    case NODE_MAP:
        emit_map(emitter, node);
        break;
    }
}

void node_write(const struct node *root, FILE *out)
{
    yaml_emitter_t emitter;
    yaml_event_t event;

    yaml_emitter_initialize(&emitter);
    yaml_emitter_set_output_file(&emitter, out);
    yaml_emitter_set_unicode(&emitter, true);
    yaml_emitter_set_width(&emitter, LINE_WIDTH);

    yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING);
    yaml_emitter_emit(&emitter, &event);
    yaml_document_start_event_initialize(&event, NULL, NULL, NULL, true);
    yaml_emitter_emit(&emitter, &event);

    emit_node(&emitter, root);

    yaml_document_end_event_initialize(&event, true);
    yaml_emitter_emit(&emitter, &event);
    yaml_emitter_flush(&emitter);
    yaml_emitter_delete(&emitter);
}
