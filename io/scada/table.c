#include "io/scada/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "io/scada/map.h"

#define SECOND_US 1e6

struct slot {
    char *network; /* of a cap; NULL if the site has no network in this place */
    struct scada_request request;
    enum scada_result result;
    bool is_waiting; /* to be taken */
};

struct scada_table {
    /* The loop fills this without the lock. */
    uint16_t draft[SCADA_WORD_COUNT];

    /* Only the loop changes these, with the lock held. */
    int map_id;
    bool low_word_first;
    bool allow_commands;
    int64_t stall_us;
    int64_t published_us; /* 0: never */
    int heartbeat;

    pthread_mutex_t lock;
    uint16_t words[SCADA_WORD_COUNT];
    struct slot slots[SCADA_SLOT_COUNT];
};

static const struct slot unused_cap = {.request.value = NAN};

struct scada_table *scada_table_create(void)
{
    struct scada_table *table = NEW(struct scada_table);

    table->map_id = SCADA_MISSING_WORD;
    pthread_mutex_init(&table->lock, NULL);
    return table;
}

void scada_table_destroy(struct scada_table *table)
{
    for (int slot = 0; slot < SCADA_SLOT_COUNT; slot++)
        free(table->slots[slot].network);

    pthread_mutex_destroy(&table->lock);
    free(table);
}

static void set_missing(uint16_t *words, int count)
{
    memset(words, UINT8_MAX, (size_t)count * sizeof *words);
}

static void show(struct scada_table *table, enum scada_block_id block, int item, const char *name, double value)
{
    const struct scada_field *field = scada_field_named(block, name);

    scada_encode(field->type, table->low_word_first, value, &table->words[scada_address(block, item, field)]);
}

static double shown(const struct scada_table *table, enum scada_block_id block, int item, const char *name)
{
    const struct scada_field *field = scada_field_named(block, name);

    return scada_decode(field->type, table->low_word_first, &table->words[scada_address(block, item, field)]);
}

static enum scada_block_id block_of(int slot)
{
    return slot == SCADA_MODE_SLOT ? SCADA_MODE_COMMAND : SCADA_CAP_COMMANDS;
}

static int item_of(int slot)
{
    return slot == SCADA_MODE_SLOT ? 0 : slot - SCADA_FIRST_CAP_SLOT;
}

static bool slot_exists(const struct scada_table *table, int slot)
{
    return slot == SCADA_MODE_SLOT || table->slots[slot].network != NULL;
}

static void set_result(struct scada_table *table, int slot, enum scada_result result)
{
    table->slots[slot].result = result;
    show(table, block_of(slot), item_of(slot), "result", result);
}

static void show_slot(struct scada_table *table, int slot)
{
    const struct slot *state = &table->slots[slot];

    show(table, block_of(slot), item_of(slot), "request", state->request.value);
    show(table, block_of(slot), item_of(slot), "result", state->result);
    if (slot != SCADA_MODE_SLOT)
        show(table, block_of(slot), item_of(slot), "enable", state->request.enabled);
}

static struct slot cap_for(const struct slot *old_slots, const char *network)
{
    struct slot cap = unused_cap;
    if (!network)
        return cap;

    for (int slot = SCADA_FIRST_CAP_SLOT; slot < SCADA_SLOT_COUNT; slot++) {
        if (old_slots[slot].network && strcmp(old_slots[slot].network, network) == 0)
            cap = old_slots[slot];
    }

    cap.network = memory_strdup(network);
    return cap;
}

/* The values read as missing until they are next published. */
static void lay_out(struct scada_table *table, const struct site *site)
{
    struct slot old_slots[SCADA_SLOT_COUNT];
    memcpy(old_slots, table->slots, sizeof old_slots);

    for (int slot = SCADA_FIRST_CAP_SLOT; slot < SCADA_SLOT_COUNT; slot++)
        table->slots[slot] = cap_for(old_slots, scada_asset_name(site, SCADA_CAP_COMMANDS, item_of(slot)));

    set_missing(table->words, SCADA_WORD_COUNT);
    for (int slot = 0; slot < SCADA_SLOT_COUNT; slot++) {
        free(old_slots[slot].network);
        if (slot_exists(table, slot))
            show_slot(table, slot);
    }
}

static bool has_same_networks(const struct scada_table *table, const struct site *site)
{
    for (int slot = SCADA_FIRST_CAP_SLOT; slot < SCADA_SLOT_COUNT; slot++) {
        const char *old_name = table->slots[slot].network;
        const char *new_name = scada_asset_name(site, SCADA_CAP_COMMANDS, item_of(slot));
        if (strcmp(old_name ? old_name : "", new_name ? new_name : "") != 0)
            return false;
    }
    return true;
}

/* Otherwise they would be carried out on the day that commands are allowed again. */
static void refuse_waiting_requests(struct scada_table *table)
{
    for (int slot = 0; slot < SCADA_SLOT_COUNT; slot++) {
        if (table->slots[slot].is_waiting)
            set_result(table, slot, SCADA_REFUSED);
        table->slots[slot].is_waiting = false;
    }
}

void scada_table_set_site(struct scada_table *table, const struct site *site, int64_t stall_us)
{
    int map_id = scada_map_id(site);

    pthread_mutex_lock(&table->lock);

    /* Two maps can share an id by chance, and a cap must not stay with the wrong network even then. */
    bool same_assets = map_id == table->map_id && has_same_networks(table, site);
    bool same_order = site->scada.low_word_first == table->low_word_first;

    table->map_id = map_id;
    table->low_word_first = site->scada.low_word_first;
    table->allow_commands = site->scada.allow_commands;
    table->stall_us = stall_us;
    if (!same_assets || !same_order)
        lay_out(table, site);
    if (!table->allow_commands)
        refuse_waiting_requests(table);

    pthread_mutex_unlock(&table->lock);
}

static double json_value(const json_t *json)
{
    if (json_is_boolean(json))
        return json_is_true(json);

    return json_is_number(json) ? json_number_value(json) : NAN;
}

static void draft_block(struct scada_table *table, enum scada_block_id id, const json_t *items)
{
    const struct scada_block *block = &scada_blocks[id];

    for (int item = 0; item < block->capacity && item < (int)json_array_size(items); item++) {
        for (int i = 0; i < block->field_count; i++) {
            const struct scada_field *field = &block->fields[i];
            double value = json_value(json_object_get(json_array_get(items, (size_t)item), field->name));

            scada_encode(field->type, table->low_word_first, value, &table->draft[scada_address(id, item, field)]);
        }
    }
}

/* Every value but those of the commands then reads as missing. */
static void forget_values(struct scada_table *table)
{
    int commands_begin = scada_blocks[SCADA_MODE_COMMAND].first_address;
    int commands_end = scada_blocks[SCADA_NETWORKS].first_address;

    set_missing(table->words, commands_begin);
    set_missing(table->words + commands_end, SCADA_WORD_COUNT - commands_end);
}

/* Replaces every word but those of the commands. */
static void show_draft(struct scada_table *table)
{
    int commands_begin = scada_blocks[SCADA_MODE_COMMAND].first_address;
    int commands_end = scada_blocks[SCADA_NETWORKS].first_address;

    memcpy(table->words, table->draft, (size_t)commands_begin * sizeof *table->words);
    memcpy(table->words + commands_end, table->draft + commands_end,
           (size_t)(SCADA_WORD_COUNT - commands_end) * sizeof *table->words);
}

void scada_table_publish(struct scada_table *table, const json_t *values)
{
    set_missing(table->draft, SCADA_WORD_COUNT);
    for (int id = 0; id < SCADA_BLOCK_COUNT; id++)
        draft_block(table, id, json_object_get(values, scada_blocks[id].name));

    pthread_mutex_lock(&table->lock);
    show_draft(table);
    table->published_us = clock_monotonic_us();
    table->heartbeat = (table->heartbeat + 1) % SCADA_MISSING_WORD;
    pthread_mutex_unlock(&table->lock);
}

bool scada_table_take(struct scada_table *table, int slot, struct scada_request *request)
{
    pthread_mutex_lock(&table->lock);
    bool is_new = table->slots[slot].is_waiting;
    if (is_new) {
        *request = table->slots[slot].request;
        table->slots[slot].is_waiting = false;
    }
    pthread_mutex_unlock(&table->lock);

    return is_new;
}

void scada_table_answer(struct scada_table *table, int slot, enum scada_result result)
{
    pthread_mutex_lock(&table->lock);
    if (!table->slots[slot].is_waiting)
        set_result(table, slot, result);
    pthread_mutex_unlock(&table->lock);
}

void scada_table_restore(struct scada_table *table, int slot, struct scada_request request,
                         enum scada_result result)
{
    pthread_mutex_lock(&table->lock);
    table->slots[slot].request = request;
    table->slots[slot].result = result;
    table->slots[slot].is_waiting = false;
    show_slot(table, slot);
    pthread_mutex_unlock(&table->lock);
}

/* These are worked out for each read, so that they are right even when the loop stands still. */
static void show_liveness(struct scada_table *table)
{
    bool has_published = table->published_us != 0;
    int64_t age_us = clock_monotonic_us() - table->published_us;
    bool is_live = has_published && age_us <= table->stall_us;

    if (!is_live)
        forget_values(table);

    double age_s = fmin((double)age_us / SECOND_US, SCADA_MISSING_WORD - 1);
    show(table, SCADA_STATUS, 0, "heartbeat", table->heartbeat);
    show(table, SCADA_STATUS, 0, "live", is_live);
    show(table, SCADA_STATUS, 0, "age", has_published ? age_s : NAN);
    show(table, SCADA_STATUS, 0, "map_id", table->map_id);
    show(table, SCADA_STATUS, 0, "commands_allowed", table->allow_commands);
}

enum scada_access scada_table_read(struct scada_table *table, int address, int count, uint16_t *words)
{
    if (address + count > SCADA_WORD_COUNT)
        return SCADA_BAD_ADDRESS;

    pthread_mutex_lock(&table->lock);
    show_liveness(table);
    memcpy(words, &table->words[address], (size_t)count * sizeof *words);
    pthread_mutex_unlock(&table->lock);

    return SCADA_DONE;
}

/* Whether the words from `address` are whole writable fields of the slot, with no gap. */
static bool covers_writable_fields(int slot, int address, int count)
{
    const struct scada_block *block = &scada_blocks[block_of(slot)];
    int end = address + count;

    for (int i = 0; i < block->field_count && address < end; i++) {
        const struct scada_field *field = &block->fields[i];
        if (field->writable && scada_address(block_of(slot), item_of(slot), field) == address)
            address += scada_type_words(field->type);
    }
    return address == end;
}

static enum scada_access write_slot(struct scada_table *table, const char *peer, int slot, int address, int count,
                                    const uint16_t *words)
{
    bool is_cap = slot != SCADA_MODE_SLOT;
    if (is_cap) {
        int enable_at =
            scada_address(SCADA_CAP_COMMANDS, item_of(slot), scada_field_named(SCADA_CAP_COMMANDS, "enable"));
        if (enable_at < address + count && words[enable_at - address] > 1)
            return SCADA_BAD_VALUE;
    }

    size_t size = (size_t)count * sizeof *words;
    if (memcmp(&table->words[address], words, size) == 0)
        return SCADA_DONE;
    memcpy(&table->words[address], words, size);

    struct slot *state = &table->slots[slot];
    state->request.value = shown(table, block_of(slot), item_of(slot), "request");
    state->request.enabled = is_cap && shown(table, SCADA_CAP_COMMANDS, item_of(slot), "enable") == 1;
    snprintf(state->request.peer, sizeof state->request.peer, "%s", peer);
    state->is_waiting = true;
    set_result(table, slot, SCADA_PENDING);
    return SCADA_DONE;
}

enum scada_access scada_table_write(struct scada_table *table, const char *peer, int address, int count,
                                    const uint16_t *words)
{
    pthread_mutex_lock(&table->lock);
    enum scada_access access = table->allow_commands ? SCADA_BAD_ADDRESS : SCADA_READ_ONLY;

    for (int slot = 0; slot < SCADA_SLOT_COUNT && access == SCADA_BAD_ADDRESS; slot++) {
        if (slot_exists(table, slot) && covers_writable_fields(slot, address, count))
            access = write_slot(table, peer, slot, address, count, words);
    }
    pthread_mutex_unlock(&table->lock);

    return access;
}
