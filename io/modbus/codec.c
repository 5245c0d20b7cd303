#include "io/modbus/codec.h"

#include <math.h>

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

double codec_decode(const struct point *point, const uint16_t *registers)
{
    uint64_t bits = 0;
    for (int word = 0; word < point_width(point); word++)
        bits = bits << 16 | in_byte_order(point, registers[register_of(point, word)]);
    double value = number_of(point->type, bits) * point->scale;
    return isfinite(value) ? value + 0.0 : NAN;
}

void codec_encode(const struct point *point, double value, uint16_t *registers)
{
    double lowest, highest;
    point_range(&(struct point){.type = point->type, .scale = 1}, &lowest, &highest);
    uint64_t bits = bits_of(point->type, clamp(value / point->scale, lowest, highest) + 0.0);
    for (int word = point_width(point) - 1; word >= 0; word--, bits >>= 16)
        registers[register_of(point, word)] = in_byte_order(point, (uint16_t)bits);
}
