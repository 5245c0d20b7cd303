#include "io/modbus/codec.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

union single {
    uint32_t bits;
    float number;
};

union wide {
    uint64_t bits;
    double number;
};

/* Which register holds a word, counting words from the most significant. */
static int register_of(const struct point *point, int word)
{
    return point->order == ORDER_CDAB || point->order == ORDER_DCBA ? point_width(point) - 1 - word : word;
}

static uint16_t in_byte_order(const struct point *point, uint16_t word)
{
    bool swapped = point->type != TYPE_BIT && (point->order == ORDER_BADC || point->order == ORDER_DCBA);
    return swapped ? (uint16_t)(word << 8 | word >> 8) : word;
}

static double number_of(enum point_type type, uint64_t bits)
{
    switch (type) {
    case TYPE_I16:
        return (int16_t)bits;
    case TYPE_I32:
        return (int32_t)bits;
    case TYPE_I64:
        return (double)(int64_t)bits;
    case TYPE_F32:
        return (union single){.bits = (uint32_t)bits}.number;
    case TYPE_F64:
        return (union wide){.bits = bits}.number;
    default:
        return (double)bits;
    }
}

static uint64_t bits_of(enum point_type type, double number)
{
    switch (type) {
    case TYPE_F32:
        return (union single){.number = (float)number}.bits;
    case TYPE_F64:
        return (union wide){.number = number}.bits;
    case TYPE_U64:
        return (uint64_t)round(number);
    default:
        return (uint64_t)(int64_t)round(number);
    }
}

uint64_t codec_bits(const struct point *point, const uint16_t *registers)
{
    uint64_t bits = 0;
    for (int word = 0; word < point_width(point); word++)
        bits = bits << 16 | in_byte_order(point, registers[register_of(point, word)]);
    return bits;
}

void codec_put_bits(const struct point *point, uint64_t bits, uint16_t *registers)
{
    for (int word = point_width(point) - 1; word >= 0; word--, bits >>= 16)
        registers[register_of(point, word)] = in_byte_order(point, (uint16_t)bits);
}

double codec_factor(uint16_t factor)
{
    return abs((int16_t)factor) <= 10 ? pow(10, (int16_t)factor) : NAN;
}

static uint64_t field_mask(const struct point *point)
{
    return UINT64_MAX >> (64 - point->bit_count);
}

double codec_decode(const struct point *point, const uint16_t *registers, uint16_t factor)
{
    uint64_t bits = codec_bits(point, registers);
    for (int i = 0; i < point->no_value_count; i++)
        if (bits == point->no_values[i])
            return NAN;
    double raw =
        point->bit_count ? (double)(bits >> point->first_bit & field_mask(point)) : number_of(point->type, bits);
    for (int i = 0; i < point->state_count; i++)
        if (point->states[i].raw == raw)
            return point->states[i].value;
    double value = raw * codec_factor(factor) * point->scale + point->offset;
    return isfinite(value) && !point->state_count ? value + 0.0 : NAN;
}

void codec_encode(const struct point *point, double value, uint16_t factor, uint16_t *registers)
{
    double lowest, highest, raw = (value - point->offset) / point->scale / codec_factor(factor),
                            distance = INFINITY;
    for (int i = 0; i < point->state_count; i++)
        if (fabs(point->states[i].value - value) < distance) {
            distance = fabs(point->states[i].value - value);
            raw = point->states[i].raw;
        }
    point_range(&(struct point){.type = point->type, .bit_count = point->bit_count, .scale = 1}, &lowest, &highest);
    uint64_t bits = bits_of(point->type, clamp(raw, lowest, highest) + 0.0);
    if (point->bit_count)
        bits = (codec_bits(point, registers) & ~(field_mask(point) << point->first_bit)) | bits << point->first_bit;
    codec_put_bits(point, bits, registers);
}
