#include "config/yaml/writer.h"

#include <string.h>
#include <yaml.h>

enum { LINE_WIDTH = 116, MAX_KEYS_ON_A_LINE = 3 };

static void emit_text(yaml_emitter_t *emitter, const char *text)
{
    yaml_event_t event;
    /* Bare, the first two would read as nothing, and other programs take 16:00 for a number. */
    bool quoted = !strcmp(text, "~") || !strcmp(text, "null") || strchr(text, ':');
    yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1, true, true,
                                 quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE);
    yaml_emitter_emit(emitter, &event);
}

static bool fits_a_line(const struct node *node)
{
    for (int i = 0; i < node->count; i++)
        if (node->children[i].kind != NODE_SCALAR)
            return false;
    return node->kind == NODE_LIST || node->count <= MAX_KEYS_ON_A_LINE;
}

static void emit_node(yaml_emitter_t *emitter, const struct node *node)
{
    yaml_event_t event;
    if (node->kind == NODE_SCALAR) {
        emit_text(emitter, node->text);
        return;
    }
    if (node->kind == NODE_MAP)
        yaml_mapping_start_event_initialize(&event, NULL, NULL, true,
                                            fits_a_line(node) ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE);
    else
        yaml_sequence_start_event_initialize(
            &event, NULL, NULL, true, fits_a_line(node) ? YAML_FLOW_SEQUENCE_STYLE : YAML_BLOCK_SEQUENCE_STYLE);
    yaml_emitter_emit(emitter, &event);
    for (int i = 0; i < node->count; i++) {
        if (node->kind == NODE_MAP)
            emit_text(emitter, node->children[i].key);
        emit_node(emitter, &node->children[i]);
    }
    (node->kind == NODE_MAP ? yaml_mapping_end_event_initialize : yaml_sequence_end_event_initialize)(&event);
    yaml_emitter_emit(emitter, &event);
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
