/* The SCADA server's protocol and data, without sockets. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/random.h"
#include "io/scada/frames.h"
#include "io/scada/map.h"
#include "tests/support/waiting.h"

enum { LIVE = 1, MODE = 6, MODE_REQUEST = 200, MODE_RESULT = 201, FIRST_CAP = 300, SECOND_CAP = 310 };
enum { FIRST_NETWORK = 1000, MISSING = 0xFFFF };

#define NEVER_STALLS_US INT64_C(3600000000)
#define WRITABLE "allow_commands: true"

/* 900 as a float, and the enable. */
static const uint16_t cap_of_900[] = {0x4461, 0x0000, 1};

static void use_site(struct scada_table *table, const char *first, const char *second, const char *keys,
                     int64_t stall_us)
{
    struct site *site = site_from_text("horizon: [{step: 1h, count: 1}]\ncontrol: {allow_commands: true}\n"
                                       "scada: {listen: 'tcp://127.0.0.1', %s}\ncarriers: {power: {}}\n"
                                       "networks: {%s: {carrier: power, buy: 1}, %s: {carrier: power, buy: 1}}\n",
                                       keys, first, second);

    scada_table_set_site(table, site, stall_us);
    site_destroy(site);
}

static int create_table(void **state)
{
    *state = scada_table_create();
    use_site(*state, "north", "south", WRITABLE, NEVER_STALLS_US);
    return 0;
}

static int destroy_table(void **state)
{
    scada_table_destroy(*state);
    return 0;
}

static int word_at(struct scada_table *table, int address)
{
    uint16_t word;

    assert_int_equal(scada_table_read(table, address, 1, &word), SCADA_DONE);
    return word;
}

static void publish(struct scada_table *table)
{
    json_t *values = json_pack("{s[{si}] s[{sf sn}]}", "status", "mode", 1, "networks", "power", 123.456, "buy");

    scada_table_publish(table, values);
    json_decref(values);
}

static void no_two_fields_share_a_word(void **state)
{
    (void)state;
    int end = 0;

    for (int id = 0; id < SCADA_BLOCK_COUNT; id++) {
        const struct scada_block *block = &scada_blocks[id];
        assert_true(block->first_address >= end);
        end = block->first_address + block->capacity * block->stride;

        int used = 0;
        for (int i = 0; i < block->field_count; i++) {
            assert_true(block->fields[i].offset >= used);
            used = block->fields[i].offset + scada_type_words(block->fields[i].type);
        }
        assert_true(used <= block->stride);
    }
    assert_int_equal(end, SCADA_WORD_COUNT);
}

static void a_float_follows_the_word_order_and_a_missing_one_has_every_bit_set(void **state)
{
    uint16_t words[10];

    publish(*state);
    scada_table_read(*state, FIRST_NETWORK, 10, words);
    assert_memory_equal(words, ((uint16_t[]){0x42F6, 0xE979, MISSING, MISSING}), 4 * sizeof *words);
    assert_memory_equal(words + 8, ((uint16_t[]){MISSING, MISSING}), 2 * sizeof *words);

    use_site(*state, "north", "south", "order: cdab", NEVER_STALLS_US);
    publish(*state);
    assert_int_equal(word_at(*state, FIRST_NETWORK), 0xE979);
}

static void a_stalled_loop_shows_and_its_values_go_missing(void **state)
{
    assert_int_equal(word_at(*state, LIVE), 0);
    publish(*state);
    assert_int_equal(word_at(*state, LIVE), 1);
    assert_int_equal(word_at(*state, MODE), 1);

    use_site(*state, "north", "south", WRITABLE, 1000);
    WAIT_UNTIL(word_at(*state, LIVE) == 0);
    assert_int_equal(word_at(*state, 0), 1);
    assert_int_equal(word_at(*state, MODE), MISSING);
    assert_int_equal(word_at(*state, FIRST_NETWORK), MISSING);

    use_site(*state, "north", "south", WRITABLE, NEVER_STALLS_US);
    publish(*state);
    assert_int_equal(word_at(*state, 0), 2);
    assert_int_equal(word_at(*state, FIRST_NETWORK), 0x42F6);
}

static void only_a_change_is_a_request_and_an_old_result_is_not_shown_for_it(void **state)
{
    struct scada_request request;

    scada_table_write(*state, "", MODE_REQUEST, 1, (uint16_t[]){3});
    assert_true(scada_table_take(*state, SCADA_MODE_SLOT, &request));
    scada_table_write(*state, "", MODE_REQUEST, 1, (uint16_t[]){3});
    assert_false(scada_table_take(*state, SCADA_MODE_SLOT, &request));

    scada_table_write(*state, "", MODE_REQUEST, 1, (uint16_t[]){2});
    scada_table_answer(*state, SCADA_MODE_SLOT, SCADA_ACCEPTED);
    assert_int_equal(word_at(*state, MODE_RESULT), SCADA_PENDING);

    use_site(*state, "north", "south", "", NEVER_STALLS_US);
    assert_int_equal(word_at(*state, MODE_RESULT), SCADA_REFUSED);
    assert_false(scada_table_take(*state, SCADA_MODE_SLOT, &request));
    assert_int_equal(scada_table_write(*state, "", MODE_REQUEST, 1, (uint16_t[]){1}), SCADA_READ_ONLY);
}

static void a_waiting_cap_follows_its_network_through_a_reload(void **state)
{
    struct scada_request request;

    assert_int_equal(scada_table_write(*state, "", FIRST_CAP, 3, cap_of_900), SCADA_DONE);
    use_site(*state, "south", "north", WRITABLE, NEVER_STALLS_US);

    assert_false(scada_table_take(*state, SCADA_FIRST_CAP_SLOT, &request));
    assert_true(scada_table_take(*state, SCADA_FIRST_CAP_SLOT + 1, &request));
    assert_near(request.value, 900, 0);
    assert_true(request.enabled);
    assert_int_equal(word_at(*state, SECOND_CAP), cap_of_900[0]);
}

static void wrong_requests_get_the_exception_of_the_specification(void **state)
{
    static const struct {
        int exception, length;
        uint8_t pdu[16];
    } cases[] = {
        {1, 5, {1, 0, 0, 0, 1}},                            /* coils */
        {1, 4, {43, 14, 1, 0}},                             /* device identification */
        {3, 5, {3, 0, 0, 0, 0}},                            /* no words */
        {3, 5, {4, 0, 0, 0, 126}},                          /* too many */
        {3, 3, {3, 0, 0}},                                  /* no count */
        {2, 5, {3, 0xFF, 0xFF, 0, 2}},                      /* past the end */
        {2, 5, {6, 0, 6, 0, 1}},                            /* a reading */
        {2, 5, {6, 0, 201, 0, 1}},                          /* a result */
        {2, 5, {6, 1, 44, 0x44, 0x61}},                     /* half of a float */
        {2, 10, {16, 1, 45, 0, 2, 4, 0, 0, 0, 1}},          /* its other half, and the enable */
        {2, 5, {6, 1, 66, 0, 1}},                           /* a third network's enable */
        {3, 12, {16, 1, 44, 0, 3, 6, 0x44, 0, 0, 0, 0, 2}}, /* an enable of 2 */
        {3, 8, {16, 0, 200, 0, 1, 4, 0, 1}},                /* a wrong count of bytes */
    };

    for (int i = 0; i < COUNT_OF(cases); i++) {
        uint8_t frame[FRAME_MAX_BYTES] = {0x12, 0x34, 0, 0, 0, (uint8_t)(cases[i].length + 1), 9};
        uint8_t reply[FRAME_MAX_BYTES];
        memcpy(frame + 7, cases[i].pdu, sizeof cases[i].pdu);

        uint8_t expected[] = {0x12, 0x34, 0, 0, 0, 3, 9, cases[i].pdu[0] | 0x80, (uint8_t)cases[i].exception};
        assert_int_equal(scada_frame_answer(*state, "", frame, 7 + cases[i].length, reply), sizeof expected);
        assert_memory_equal(reply, expected, sizeof expected);
    }

    struct scada_request request;
    for (int slot = 0; slot < SCADA_SLOT_COUNT; slot++)
        assert_false(scada_table_take(*state, slot, &request));
}

/* A sound request with up to two bytes changed. It may be cut short. Returns the number of bytes. */
static int draw_bytes(struct random *random, uint8_t bytes[FRAME_MAX_BYTES])
{
    static const uint8_t sound[][20] = {
        {0, 1, 0, 0, 0, 6, 1, 3, 0, 0, 0, 125},
        {0, 2, 0, 0, 0, 6, 1, 4, 0x43, 0x50, 0, 8},
        {0, 3, 0, 0, 0, 6, 1, 6, 0, 200, 0, 3},
        {0, 4, 0, 0, 0, 13, 1, 16, 1, 44, 0, 3, 6, 0x44, 0x61, 0, 0, 0, 1},
        {0, 5, 0, 0, 0, 253, 1, 16, 1, 44, 0, 123, 246},
    };

    for (int i = 0; i < FRAME_MAX_BYTES; i++)
        bytes[i] = (uint8_t)random_bits(random);
    memcpy(bytes, sound[random_below(random, COUNT_OF(sound))], sizeof *sound);

    for (int changes = random_below(random, 3); changes > 0; changes--)
        bytes[random_below(random, sizeof *sound)] = (uint8_t)random_bits(random);

    return random_below(random, 4) == 0 ? random_below(random, FRAME_MAX_BYTES) : FRAME_MAX_BYTES;
}

/* The frame is copied to a block of its own size, so that the sanitizer sees a read past its end. Returns whether
 * it was refused. */
static bool check_reply(struct scada_table *table, const uint8_t *bytes, int length)
{
    uint16_t before[120];
    uint16_t after[120];
    uint8_t reply[FRAME_MAX_BYTES];
    uint8_t *frame = NEW_ARRAY(uint8_t, length);
    memcpy(frame, bytes, (size_t)length);

    scada_table_read(table, MODE_REQUEST, COUNT_OF(before), before);
    int reply_length = scada_frame_answer(table, "", frame, length, reply);
    scada_table_read(table, MODE_REQUEST, COUNT_OF(after), after);
    free(frame);

    int found_length;
    assert_int_equal(scada_frame_find(reply, reply_length, &found_length), FRAME_COMPLETE);
    assert_int_equal(found_length, reply_length);
    assert_memory_equal(reply, bytes, 4);
    assert_int_equal(reply[6], bytes[6]);
    assert_int_equal(reply[7] & 0x7F, bytes[7] & 0x7F);

    bool is_refused = reply[7] & 0x80;
    if (is_refused || reply[7] == 3 || reply[7] == 4)
        assert_memory_equal(before, after, sizeof before);
    return is_refused;
}

static void any_frame_gets_a_sound_reply_and_only_an_accepted_write_changes_anything(void **state)
{
    struct random random = {17};
    int counts[FRAME_INVALID + 1] = {0};
    int refused_count = 0;

    for (int round = 0; round < 50000; round++) {
        uint8_t bytes[FRAME_MAX_BYTES];
        int count = draw_bytes(&random, bytes);

        int length;
        enum frame_state found = scada_frame_find(bytes, count, &length);
        counts[found]++;

        /* A full buffer that still awaited bytes would hang its connection. */
        assert_false(found == FRAME_INCOMPLETE && count == FRAME_MAX_BYTES);
        if (found != FRAME_COMPLETE)
            continue;

        int unused;
        assert_true(length <= count);
        assert_int_equal(scada_frame_find(bytes, random_below(&random, length), &unused), FRAME_INCOMPLETE);
        refused_count += check_reply(*state, bytes, length);
    }

    assert_true(counts[FRAME_INCOMPLETE] > 1000 && counts[FRAME_INVALID] > 1000);
    assert_in_range(refused_count, 1000, counts[FRAME_COMPLETE] - 1000);
}

#define TABLE_TEST(test) cmocka_unit_test_setup_teardown(test, create_table, destroy_table)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_two_fields_share_a_word),
        TABLE_TEST(a_float_follows_the_word_order_and_a_missing_one_has_every_bit_set),
        TABLE_TEST(a_stalled_loop_shows_and_its_values_go_missing),
        TABLE_TEST(only_a_change_is_a_request_and_an_old_result_is_not_shown_for_it),
        TABLE_TEST(a_waiting_cap_follows_its_network_through_a_reload),
        TABLE_TEST(wrong_requests_get_the_exception_of_the_specification),
        TABLE_TEST(any_frame_gets_a_sound_reply_and_only_an_accepted_write_changes_anything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
