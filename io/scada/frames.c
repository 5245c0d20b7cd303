#include "io/scada/frames.h"

#include <string.h>

/* The header has a transaction id, a protocol id of 0, the number of bytes that follow, and a unit id. */
enum { PROTOCOL_AT = 2, LENGTH_AT = 4, UNIT_AT = 6, FUNCTION_AT = 7, DATA_AT = 8 };

/* The data begins with an address, and a count or a value. Function 16 goes on with a count of bytes. */
enum { COUNT_AT = 2, FIXED_DATA_BYTES = 4, BYTE_COUNT_AT = 4, VALUES_AT = 5 };

enum { READ_HOLDING = 3, READ_INPUT = 4, WRITE_ONE = 6, WRITE_MANY = 16, EXCEPTION_FLAG = 0x80 };
enum { MAX_READ_WORDS = 125, MAX_WRITE_WORDS = 123 };

enum exception { NO_EXCEPTION, ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE };

static const enum exception exception_of[] = {
    [SCADA_DONE] = NO_EXCEPTION,
    [SCADA_READ_ONLY] = ILLEGAL_FUNCTION,
    [SCADA_BAD_ADDRESS] = ILLEGAL_ADDRESS,
    [SCADA_BAD_VALUE] = ILLEGAL_VALUE,
};

/* What follows the function code, in a request and in its reply. */
struct exchange {
    const char *peer;
    const uint8_t *data;
    int data_length;
    uint8_t *reply;
    int reply_length;
};

static uint16_t get_word(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static void put_word(uint8_t *bytes, int word)
{
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
}

enum frame_state scada_frame_find(const uint8_t *bytes, int count, int *length)
{
    if (count < UNIT_AT)
        return FRAME_INCOMPLETE;

    *length = UNIT_AT + get_word(bytes + LENGTH_AT);
    if (get_word(bytes + PROTOCOL_AT) != 0 || *length < DATA_AT || *length > FRAME_MAX_BYTES)
        return FRAME_INVALID;

    return count < *length ? FRAME_INCOMPLETE : FRAME_COMPLETE;
}

static enum exception answer_read(struct scada_table *table, struct exchange *exchange)
{
    if (exchange->data_length != FIXED_DATA_BYTES)
        return ILLEGAL_VALUE;

    int count = get_word(exchange->data + COUNT_AT);
    if (count < 1 || count > MAX_READ_WORDS)
        return ILLEGAL_VALUE;

    uint16_t words[MAX_READ_WORDS];
    enum scada_access access = scada_table_read(table, get_word(exchange->data), count, words);
    if (access != SCADA_DONE)
        return exception_of[access];

    exchange->reply[0] = (uint8_t)(2 * count);
    exchange->reply_length = 1;
    for (int i = 0; i < count; i++) {
        put_word(exchange->reply + exchange->reply_length, words[i]);
        exchange->reply_length += 2;
    }
    return NO_EXCEPTION;
}

/* Both kinds of write are answered with the first four bytes of their data. */
static enum exception write_words(struct scada_table *table, struct exchange *exchange, const uint8_t *values,
                                  int count)
{
    uint16_t words[MAX_WRITE_WORDS];
    for (int i = 0; i < count; i++, values += 2)
        words[i] = get_word(values);

    memcpy(exchange->reply, exchange->data, FIXED_DATA_BYTES);
    exchange->reply_length = FIXED_DATA_BYTES;
    return exception_of[scada_table_write(table, exchange->peer, get_word(exchange->data), count, words)];
}

static enum exception answer_write_one(struct scada_table *table, struct exchange *exchange)
{
    if (exchange->data_length != FIXED_DATA_BYTES)
        return ILLEGAL_VALUE;

    return write_words(table, exchange, exchange->data + COUNT_AT, 1);
}

static enum exception answer_write_many(struct scada_table *table, struct exchange *exchange)
{
    if (exchange->data_length < VALUES_AT)
        return ILLEGAL_VALUE;

    int count = get_word(exchange->data + COUNT_AT);
    int byte_count = exchange->data[BYTE_COUNT_AT];
    bool counts_agree = byte_count == 2 * count && exchange->data_length == VALUES_AT + byte_count;
    if (count < 1 || count > MAX_WRITE_WORDS || !counts_agree)
        return ILLEGAL_VALUE;

    return write_words(table, exchange, exchange->data + VALUES_AT, count);
}

static enum exception answer_function(struct scada_table *table, int function, struct exchange *exchange)
{
    switch (function) {
    case READ_HOLDING:
    case READ_INPUT:
        return answer_read(table, exchange);
    case WRITE_ONE:
        return answer_write_one(table, exchange);
    case WRITE_MANY:
        return answer_write_many(table, exchange);
    default:
        return ILLEGAL_FUNCTION;
    }
}

int scada_frame_answer(struct scada_table *table, const char *peer, const uint8_t *frame, int length,
                       uint8_t reply[FRAME_MAX_BYTES])
{
    struct exchange exchange = {
        .peer = peer, .data = frame + DATA_AT, .data_length = length - DATA_AT, .reply = reply + DATA_AT};
    memcpy(reply, frame, DATA_AT);

    enum exception exception = answer_function(table, frame[FUNCTION_AT], &exchange);
    if (exception != NO_EXCEPTION) {
        reply[FUNCTION_AT] |= EXCEPTION_FLAG;
        reply[DATA_AT] = exception;
        exchange.reply_length = 1;
    }

    int reply_length = DATA_AT + exchange.reply_length;
    put_word(reply + LENGTH_AT, reply_length - UNIT_AT);
    return reply_length;
}
