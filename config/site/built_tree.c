/* Rewrites a study's file as the site file of one design. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/built.h"

static struct node *find(struct node *map, const char *key)
{
    return (struct node *)node_find(map, key);
}

static void copy_children(struct arena *arena, struct node *node)
{
    node->children = ARENA_COPY(arena, node->children, node->count);
    for (int i = 0; i < node->count; i++)
        copy_children(arena, &node->children[i]);
}

static void drop(struct node *map, const char *key)
{
    struct node *entry = find(map, key);
    if (entry)
        memmove(entry, entry + 1, (size_t)(map->children + --map->count - entry) * sizeof *entry);
}

static struct node *append(struct arena *arena, struct node *parent, const char *key, enum node_kind kind)
{
    struct node *children = ARENA_ARRAY(arena, struct node, parent->count + 1);
    for (int i = 0; i < parent->count; i++)
        children[i] = parent->children[i];
    parent->children = children;
    children[parent->count] = (struct node){.kind = kind, .line = parent->line, .key = key, .text = ""};
    return &children[parent->count++];
}

static double number_of(const struct node *node, double fallback)
{
    double value;
    return node && number_parse(node->text, &value) ? value : fallback;
}

static void set_number(struct arena *arena, struct node *map, const char *key, double value)
{
    (find(map, key) ? find(map, key) : append(arena, map, key, NODE_SCALAR))->text =
        arena_printf(arena, "%.9g", value);
}

static void resize_flows(struct arena *arena, struct node *table, const struct site *study,
                         const struct offer *offer, double size)
{
    const struct curve *curve = &study->units[offer->asset].parts[0].modes[0].curve;
    for (int sign = -1; sign <= 1; sign += 2) {
        const struct node *flows = find(table, sign > 0 ? "produces" : "consumes");
        for (int i = 0; flows && i < flows->count; i++) {
            const struct node *list = &flows->children[i];
            double fixed_kw = 0;
            for (int flow = 0; flow < curve->flow_count; flow++)
                if (!strcmp(study->carriers[curve->carriers[flow]].name, list->key))
                    fixed_kw = fmax(fixed_kw, sign * offer->fixed_kw[flow]);
            for (struct node *kw = list->children; kw < list->children + list->count; kw++)
                kw->text = arena_printf(arena, "%.9g", fixed_kw + size * (number_of(kw, 0) - fixed_kw));
        }
    }
}

/* A curve may stand under `tables`, a lone mode or a lone part. */
static void resize_curves(struct arena *arena, struct node *node, const struct site *study,
                          const struct offer *offer, double size)
{
    resize_flows(arena, node, study, offer, size);
    for (int i = 0; i < node->count; i++)
        resize_curves(arena, &node->children[i], study, offer, size);
}

/* Takes out the windows and revisions of machines that are not built. */
static void drop_other_machines(struct node *unit, const char *key, double count)
{
    struct node *list = find(unit, key);
    if (number_of(find(list, "machine"), 0) > count) {
        drop(unit, key);
    } else if (list && list->kind == NODE_LIST) {
        int kept = 0;
        for (int i = 0; i < list->count; i++)
            if (number_of(find(&list->children[i], "machine"), 0) <= count)
                list->children[kept++] = list->children[i];
        list->count = kept;
    }
}

static void build_asset(struct arena *arena, struct node *node, const struct site *study, const struct offer *offer,
                        double copies, double size)
{
    static const char *const store_sizes[] = {"capacity", "max_charge", "max_discharge"};
    static const char *const machine_lists[] = {"outages", "must_run", "revisions"};
    drop(node, "build");
    if (offer->kind == OFFER_RENEWABLE)
        set_number(arena, node, "size", copies * number_of(find(node, "size"), 1));
    for (int i = 0; i < COUNT_OF(store_sizes) && offer->kind == OFFER_STORAGE; i++)
        set_number(arena, node, store_sizes[i], copies * number_of(find(node, store_sizes[i]), 0));
    if (offer->kind != OFFER_UNIT)
        return;
    set_number(arena, node, "count", copies);
    for (int i = 0; i < COUNT_OF(machine_lists); i++)
        drop_other_machines(node, machine_lists[i], copies);
    if (offer_is_sized_unit(offer)) {
        drop(node, "initial");
        resize_curves(arena, node, study, offer, size);
        if (find(node, "running_cost"))
            set_number(arena, node, "running_cost", size * study->units[offer->asset].running_cost_per_h);
    }
}

/* The way from one absolute path without links to another. */
static const char *relative_path(struct arena *arena, const char *from, const char *to)
{
    const char *base = arena_printf(arena, "%s/", strcmp(from, "/") ? from : ""), *up = "";
    size_t shared = 0;
    for (size_t i = 0; base[i] && base[i] == to[i]; i++)
        shared = base[i] == '/' ? i + 1 : shared;
    for (const char *c = base + shared; *c; c++)
        up = *c == '/' ? arena_printf(arena, "../%s", up) : up;
    return shared > 1 ? arena_printf(arena, "%s%s", up, to + shared) : to;
}

static void move_path(struct arena *arena, struct node *node, const char *path, const char *folder)
{
    char from[PATH_MAX], to[PATH_MAX];
    if (node && path && *node->text != '/' && realpath(folder, from) && realpath(path, to))
        node->text = relative_path(arena, from, to);
}

static void move_paths(struct arena *arena, struct node *root, const struct site *study, const char *folder)
{
    struct node *data = find(root, "data"), *mqtt = find(root, "mqtt");
    for (int i = 0; i < study->source_count; i++) {
        struct node *item = data->kind == NODE_LIST ? &data->children[i] : data;
        move_path(arena, item->kind == NODE_MAP ? find(item, "file") : item, study->sources[i].path, folder);
    }
    move_path(arena, find(mqtt, "password_file"), study->mqtt.password_file, folder);
    move_path(arena, find(mqtt, "ca_file"), study->mqtt.ca_file, folder);
    move_path(arena, find(mqtt, "cert_file"), study->mqtt.cert_file, folder);
    move_path(arena, find(mqtt, "key_file"), study->mqtt.key_file, folder);
}

const struct node *built_site_tree(struct arena *arena, const struct site *study, const struct node *root,
                                   const struct design *design, const char *folder)
{
    static const char *const sections[] = {[OFFER_UNIT] = "units",
                                           [OFFER_STORAGE] = "storages",
                                           [OFFER_RENEWABLE] = "renewables",
                                           [OFFER_NETWORK] = "networks"};
    struct node *site = ARENA_COPY(arena, root, 1);
    copy_children(arena, site);
    drop(site, "design");
    for (int i = 0; i < study->storage_count; i++)
        if (isnan(study->storages[i].initial_soc))
            set_number(arena, &find(site, "storages")->children[i], "initial_soc",
                       (study->storages[i].min_soc + study->storages[i].max_soc) / 2);
    for (int i = 0; i < study->study.offer_count; i++) {
        const struct offer *offer = &study->study.offers[i];
        struct node *section = find(site, sections[offer->kind]);
        if (design->copies[i])
            build_asset(arena, find(section, offer->name), study, offer, design->copies[i], design->size[i]);
        else
            drop(section, offer->name);
    }
    if (folder)
        move_paths(arena, site, study, folder);
    return site;
}
