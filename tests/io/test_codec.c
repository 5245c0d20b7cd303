/* Values to Modbus registers, and back. */
#include <math.h>

#include "common/random.h"
#include "io/modbus/codec.h"
#include "tests/support/support.h"

static void known_values_have_their_known_registers(void **state)
{
    (void)state;
    static const struct {
        enum register_type type;
        enum register_order order;
        double scale;
        double value;
        uint16_t registers[CODEC_MAX_WIDTH];
    } vectors[] = {
        {TYPE_U16, ORDER_ABCD, 0.5, 32767, {0xFFFE}},
        {TYPE_U16, ORDER_BADC, 1, 0x1234, {0x3412}},
        {TYPE_I16, ORDER_CDAB, -10, 20, {0xFFFE}},
        {TYPE_U32, ORDER_ABCD, 1, 0xF1020304, {0xF102, 0x0304}},
        {TYPE_I32, ORDER_CDAB, 1, -65538, {0xFFFE, 0xFFFE}},
        {TYPE_I32, ORDER_CDAB, 1, -2, {0xFFFE, 0xFFFF}},
        {TYPE_U64, ORDER_ABCD, 1, 0x1p63 + 0x1p16, {0x8000, 0, 1, 0}},
        {TYPE_U64, ORDER_CDAB, 1, 0x0001020304050607, {0x0607, 0x0405, 0x0203, 0x0001}},
        {TYPE_U64, ORDER_BADC, 1, 0x0001020304050607, {0x0100, 0x0302, 0x0504, 0x0706}},
        {TYPE_I64, ORDER_DCBA, 1, -2, {0xFEFF, 0xFFFF, 0xFFFF, 0xFFFF}},
        {TYPE_F32, ORDER_ABCD, 1, 123.456F, {0x42F6, 0xE979}},
        {TYPE_F32, ORDER_CDAB, 1, 123.456F, {0xE979, 0x42F6}},
        {TYPE_F32, ORDER_BADC, 1, 123.456F, {0xF642, 0x79E9}},
        {TYPE_F32, ORDER_DCBA, 1, 123.456F, {0x79E9, 0xF642}},
        {TYPE_F32, ORDER_ABCD, -1, 0, {0, 0}},
        {TYPE_F64, ORDER_ABCD, 1, -123.456, {0xC05E, 0xDD2F, 0x1A9F, 0xBE77}},
        {TYPE_BIT, ORDER_DCBA, 1, 1, {1}},
    };

    for (int i = 0; i < COUNT_OF(vectors); i++) {
        struct point point = {.modbus = {.type = vectors[i].type, .order = vectors[i].order},
                              .scale = vectors[i].scale};
        uint16_t registers[CODEC_MAX_WIDTH] = {0};
        codec_encode(&point, vectors[i].value, 0, registers);

        assert_memory_equal(registers, vectors[i].registers, sizeof registers);
        assert_near(codec_decode(&point, vectors[i].registers, 0), vectors[i].value, 0);
    }
}

static double round_trip(const struct point *point, double value)
{
    uint16_t registers[CODEC_MAX_WIDTH];
    codec_encode(point, value, 0, registers);
    return codec_decode(point, registers, 0);
}

static struct point random_format(struct random *random)
{
    struct point point = {0};
    point.modbus.type = random_below(random, TYPE_BIT + 1);
    point.modbus.order = random_below(random, ORDER_DCBA + 1);
    point.scale = pow(10, random_below(random, 4) - 3);

    bool negative = random_below(random, 4) == 0;
    if (negative)
        point.scale = -point.scale;
    return point;
}

static double largest_rounding_error(const struct point *point, double value)
{
    if (point->modbus.type == TYPE_F32)
        return 1e-7 * fabs(value);
    if (point->modbus.type == TYPE_F64)
        return 1e-15 * fabs(value);
    return 1e-15 * fabs(value) + fabs(point->scale) / 2;
}

static void any_value_comes_back_as_the_nearest_that_fits(void **state)
{
    (void)state;
    struct random random = {1};

    for (int i = 0; i < 100000; i++) {
        struct point point = random_format(&random);
        double lowest, highest;
        point_range(&point, &lowest, &highest);

        /* Every other value may be too large even for a 32-bit float. */
        double largest_exponent = i % 2 == 0 ? 45 : 6;
        double magnitude = pow(10, random_between(&random, -3, largest_exponent));
        double value = magnitude * random_normal(&random);
        double fitting = fmin(fmax(value, lowest), highest);

        assert_near(round_trip(&point, value), fitting, largest_rounding_error(&point, fitting));
        assert_near(round_trip(&point, -INFINITY), lowest, 0);
        assert_near(round_trip(&point, INFINITY), highest, 0);
    }
}

static void a_float_that_is_not_finite_is_no_value(void **state)
{
    (void)state;
    struct point float32 = {.modbus.type = TYPE_F32, .scale = 1};
    struct point float64 = {.modbus.type = TYPE_F64, .scale = 1};

    assert_true(isnan(codec_decode(&float32, (uint16_t[]){0x7FC0, 0}, 0)));
    assert_true(isnan(codec_decode(&float32, (uint16_t[]){0xFF80, 0}, 0)));
    assert_true(isnan(codec_decode(&float64, (uint16_t[]){0x7FF0, 0, 0, 0}, 0)));
}

static void the_offset_is_added_after_scaling(void **state)
{
    (void)state;
    struct point kelvin = {.modbus.type = TYPE_U16, .scale = 0.1, .offset = -273};

    assert_near(codec_decode(&kelvin, (uint16_t[]){2930}, 0), 20, 1e-9);
}

static void a_bit_field_may_span_two_registers(void **state)
{
    (void)state;
    struct point field = {.modbus = {.type = TYPE_U32, .order = ORDER_CDAB, .first_bit = 15, .bit_count = 3},
                          .scale = 1};

    assert_near(codec_decode(&field, (uint16_t[]){0x8FFF, 0xFFF2}, 0), 5, 0);
}

static void states_map_both_ways_and_an_unlisted_one_is_no_value(void **state)
{
    (void)state;
    static const struct point_state states[] = {{.raw = 3, .value = 0}, {.raw = 7, .value = 1}};
    struct point point = {.modbus.type = TYPE_U16, .scale = 1, .states = states, .state_count = COUNT_OF(states)};

    assert_near(codec_decode(&point, (uint16_t[]){7}, 0), 1, 0);
    assert_true(isnan(codec_decode(&point, (uint16_t[]){4}, 0)));

    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    codec_encode(&point, 0, 0, registers);
    assert_int_equal(registers[0], 3);
}

static void a_scale_factor_applies_both_ways_and_an_invalid_one_is_no_value(void **state)
{
    (void)state;
    struct point point = {.modbus.type = TYPE_I16, .scale = 1};

    assert_near(codec_decode(&point, (uint16_t[]){1234}, (uint16_t)-2), 12.34, 1e-9);
    assert_true(isnan(codec_decode(&point, (uint16_t[]){1234}, 0x8000)));
    assert_true(isnan(codec_decode(&point, (uint16_t[]){1234}, 11)));

    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    codec_encode(&point, 4500, 2, registers);
    assert_int_equal(registers[0], 45);
}

static void each_integer_type_has_its_no_value_pattern(void **state)
{
    (void)state;
    static const struct {
        enum register_type type;
        uint16_t no_value[CODEC_MAX_WIDTH];
        uint16_t ordinary[CODEC_MAX_WIDTH]; /* the pattern of the type with the other signedness */
    } cases[] = {
        {TYPE_U16, {0xFFFF}, {0x8000}},
        {TYPE_I16, {0x8000}, {0xFFFF}},
        {TYPE_U32, {0xFFFF, 0xFFFF}, {0x8000, 0}},
        {TYPE_I32, {0x8000, 0}, {0xFFFF, 0xFFFF}},
        {TYPE_U64, {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}, {0x8000, 0, 0, 0}},
        {TYPE_I64, {0x8000, 0, 0, 0}, {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}},
    };

    for (int i = 0; i < COUNT_OF(cases); i++) {
        enum register_type type = cases[i].type;
        struct point point = {
            .modbus = {.type = type, .no_values = register_default_no_value(type), .no_value_count = 1},
            .scale = 1000};

        assert_true(isnan(codec_decode(&point, cases[i].no_value, 0)));
        assert_false(isnan(codec_decode(&point, cases[i].ordinary, 0)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_values_have_their_known_registers),
        cmocka_unit_test(any_value_comes_back_as_the_nearest_that_fits),
        cmocka_unit_test(a_float_that_is_not_finite_is_no_value),
        cmocka_unit_test(the_offset_is_added_after_scaling),
        cmocka_unit_test(a_bit_field_may_span_two_registers),
        cmocka_unit_test(states_map_both_ways_and_an_unlisted_one_is_no_value),
        cmocka_unit_test(a_scale_factor_applies_both_ways_and_an_invalid_one_is_no_value),
        cmocka_unit_test(each_integer_type_has_its_no_value_pattern),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
