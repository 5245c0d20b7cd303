#include "io/modbus/codec.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

/* SunSpec allows no larger scale factor. */
enum { MAX_SCALE_EXPONENT = 10 };

union float32 {
    uint32_t bits;
    float number;
};

union float64 {
    uint64_t bits;
    double number;
};

/* Which register holds a word. Word 0 is the most significant. */
static int register_of_word(const struct point *point, int word)
{
    bool words_reversed = point->order == ORDER_CDAB || point->order == ORDER_DCBA;
    if (words_reversed)
        return point_width(point) - 1 - word;

    return word;
}

static uint16_t apply_byte_order(const struct point *point, uint16_t word)
{
    bool bytes_swapped = point->order == ORDER_BADC || point->order == ORDER_DCBA;
    if (!bytes_swapped || point->type == TYPE_BIT)
        return word;

    return (uint16_t)(word << 8 | word >> 8);
}

uint64_t codec_bits(const struct point *point, const uint16_t *registers)
{
    uint64_t bits = 0;
    for (int word = 0; word < point_width(point); word++) {
        uint16_t content = registers[register_of_word(point, word)];
        bits = bits << REGISTER_BITS | apply_byte_order(point, content);
    }
    return bits;
}

void codec_put_bits(const struct point *point, uint64_t bits, uint16_t *registers)
{
    for (int word = point_width(point) - 1; word >= 0; word--) {
        registers[register_of_word(point, word)] = apply_byte_order(point, (uint16_t)bits);
        bits >>= REGISTER_BITS;
    }
}

double codec_factor(uint16_t factor)
{
    int exponent = (int16_t)factor;
    if (abs(exponent) > MAX_SCALE_EXPONENT)
        return NAN;

    return pow(10, exponent);
}

static uint64_t bit_field_mask(const struct point *point)
{
    return UINT64_MAX >> (64 - point->bit_count);
}

static double raw_from_bits(const struct point *point, uint64_t bits)
{
    if (point->bit_count > 0)
        return (double)(bits >> point->first_bit & bit_field_mask(point));

    switch (point->type) {
    case TYPE_I16:
        return (int16_t)bits;
    case TYPE_I32:
        return (int32_t)bits;
    case TYPE_I64:
        return (double)(int64_t)bits;
    case TYPE_F32:
        return (union float32){.bits = (uint32_t)bits}.number;
    case TYPE_F64:
        return (union float64){.bits = bits}.number;
    default:
        return (double)bits;
    }
}

static bool is_no_value(const struct point *point, uint64_t bits)
{
    for (int i = 0; i < point->no_value_count; i++) {
        if (bits == point->no_values[i])
            return true;
    }
    return false;
}

static double value_of_state(const struct point *point, double raw)
{
    for (int i = 0; i < point->state_count; i++) {
        if (point->states[i].raw == raw)
            return point->states[i].value;
    }
    return NAN;
}

double codec_decode(const struct point *point, const uint16_t *registers, uint16_t factor)
{
    uint64_t bits = codec_bits(point, registers);
    if (is_no_value(point, bits))
        return NAN;

    double raw = raw_from_bits(point, bits);
    if (point->state_count > 0)
        return value_of_state(point, raw);

    double value = raw * codec_factor(factor) * point->scale + point->offset;
    if (!isfinite(value))
        return NAN;

    /* Adding zero turns -0 into 0. */
    return value + 0.0;
}

/* If the point has states, this is the raw value of the nearest one. */
static double raw_from_value(const struct point *point, double value, uint16_t factor)
{
    double raw = (value - point->offset) / point->scale / codec_factor(factor);

    double least_distance = INFINITY;
    for (int i = 0; i < point->state_count; i++) {
        double distance = fabs(point->states[i].value - value);
        if (distance < least_distance) {
            least_distance = distance;
            raw = point->states[i].raw;
        }
    }
    return raw;
}

static uint64_t bits_from_raw(enum point_type type, double raw)
{
    switch (type) {
    case TYPE_F32:
        return (union float32){.number = (float)raw}.bits;
    case TYPE_F64:
        return (union float64){.number = raw}.bits;
    case TYPE_U64:
        return (uint64_t)round(raw);
    default:
        return (uint64_t)(int64_t)round(raw);
    }
}

void codec_encode(const struct point *point, double value, uint16_t factor, uint16_t *registers)
{
    double lowest, highest;
    point_raw_range(point, &lowest, &highest);

    /* Adding zero turns -0 into 0, so that a float of zero has no bit set. */
    double raw = clamp(raw_from_value(point, value, factor), lowest, highest) + 0.0;
    uint64_t bits = bits_from_raw(point->type, raw);

    if (point->bit_count > 0) {
        uint64_t other_bits = codec_bits(point, registers) & ~(bit_field_mask(point) << point->first_bit);
        bits = other_bits | bits << point->first_bit;
    }
    codec_put_bits(point, bits, registers);
}
