#include <math.h>

#include "common/random.h"
#include "io/modbus/blocks.h"
#include "io/modbus/codec.h"
#include "tests/support/support.h"

static void known_values_have_their_known_registers(void **state)
{
    (void)state;
    static const struct {
        enum point_type type;
        enum point_order order;
        double scale, value;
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
        struct point point = {.type = vectors[i].type, .order = vectors[i].order, .scale = vectors[i].scale};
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

static void any_value_comes_back_as_the_nearest_that_fits(void **state)
{
    (void)state;
    struct random random = {1};
    for (int i = 0; i < 100000; i++) {
        struct point point = {.type = random_below(&random, TYPE_BIT + 1),
                              .order = random_below(&random, ORDER_DCBA + 1),
                              .scale = pow(10, random_below(&random, 4) - 3) * (random_below(&random, 4) ? 1 : -1)};
        double lowest, highest,
            value = random_normal(&random) * pow(10, random_between(&random, -3, i % 2 ? 6 : 45));
        point_range(&point, &lowest, &highest);
        double fitting = fmin(fmax(value, lowest), highest);
        double rounding = point.type == TYPE_F32 ? 1e-7 * fabs(fitting) : 1e-15 * fabs(fitting);
        if (point.type != TYPE_F32 && point.type != TYPE_F64)
            rounding += fabs(point.scale) / 2;
        assert_near(round_trip(&point, value), fitting, rounding);
        assert_near(round_trip(&point, -INFINITY), lowest, 0);
        assert_near(round_trip(&point, INFINITY), highest, 0);
    }
}

static void a_float_that_is_not_finite_is_no_value(void **state)
{
    (void)state;
    assert_true(isnan(codec_decode(&(struct point){.type = TYPE_F32, .scale = 1}, (uint16_t[]){0x7FC0, 0}, 0)));
    assert_true(isnan(codec_decode(&(struct point){.type = TYPE_F32, .scale = 1}, (uint16_t[]){0xFF80, 0}, 0)));
    assert_true(
        isnan(codec_decode(&(struct point){.type = TYPE_F64, .scale = 1}, (uint16_t[]){0x7FF0, 0, 0, 0}, 0)));
}

static void offsets_fields_states_and_factors_apply(void **state)
{
    (void)state;
    static const struct point_state states[] = {{3, 0}, {7, 1}};
    struct point kelvin = {.type = TYPE_U16, .scale = 0.1, .offset = -273},
                 field = {.type = TYPE_U32, .order = ORDER_CDAB, .scale = 1, .first_bit = 15, .bit_count = 3};
    struct point mapped = {.type = TYPE_U16, .scale = 1, .states = states, .state_count = 2},
                 plain = {.type = TYPE_I16, .scale = 1};
    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    assert_near(codec_decode(&kelvin, (uint16_t[]){2930}, 0), 20, 1e-9);
    assert_near(codec_decode(&field, (uint16_t[]){0x8FFF, 0xFFF2}, 0), 5, 0);
    assert_near(codec_decode(&mapped, (uint16_t[]){7}, 0), 1, 0);
    assert_true(isnan(codec_decode(&mapped, (uint16_t[]){4}, 0)));
    codec_encode(&mapped, 0, 0, registers);
    assert_int_equal(registers[0], 3);
    assert_near(codec_decode(&plain, (uint16_t[]){1234}, (uint16_t)-2), 12.34, 1e-9);
    codec_encode(&plain, 4500, 2, registers);
    assert_int_equal(registers[0], 45);
    assert_true(isnan(codec_decode(&plain, (uint16_t[]){1234}, 0x8000)) &&
                isnan(codec_decode(&plain, (uint16_t[]){1234}, 11)));
}

static void each_type_has_its_no_value_pattern(void **state)
{
    (void)state;
    static const uint16_t patterns[][CODEC_MAX_WIDTH] = {
        {0xFFFF}, {0x8000}, {0xFFFF, 0xFFFF}, {0x8000, 0}, {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}, {0x8000, 0, 0, 0}};
    for (int type = TYPE_U16; type <= TYPE_I64; type++) {
        struct point point = {
            .type = type, .scale = 1000, .no_values = point_usual_no_value(type), .no_value_count = 1};
        assert_true(isnan(codec_decode(&point, patterns[type], 0)));
        assert_false(isnan(codec_decode(&point, patterns[type ^ 1], 0)));
    }
}

static void a_value_and_its_scale_factor_are_never_parted(void **state)
{
    (void)state;
    struct point points[] = {
        {.address = 0}, {.address = 8, .has_factor = true, .factor_address = 12}, {.address = 13}};
    struct arena arena = {0};
    int count;
    struct read_block *blocks = read_blocks_plan(
        &arena,
        &(struct site){
            .devices = &(struct device){.max_registers = 10, .max_gap = 16}, .points = points, .point_count = 3},
        0, &count);
    assert_int_equal(count, 2);
    assert_int_equal(blocks[1].address, 8);
    assert_int_equal(blocks[1].count, 6);
    arena_release(&arena);
}

static void a_long_run_of_values_is_cut_between_two_of_them(void **state)
{
    (void)state;
    struct point points[100];
    for (int i = 0; i < COUNT_OF(points); i++)
        points[i] = (struct point){.table = TABLE_INPUT, .address = 198 - 2 * i, .type = TYPE_F32};
    struct arena arena = {0};
    int count;
    struct read_block *blocks = read_blocks_plan(&arena,
                                                 &(struct site){.devices = &(struct device){.max_registers = 125},
                                                                .points = points,
                                                                .point_count = COUNT_OF(points)},
                                                 0, &count);
    assert_int_equal(count, 2);
    assert_int_equal(blocks[0].count, 124);
    assert_int_equal(blocks[1].address, 124);
    assert_int_equal(blocks[1].count, 76);
    arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_values_have_their_known_registers),
        cmocka_unit_test(any_value_comes_back_as_the_nearest_that_fits),
        cmocka_unit_test(a_float_that_is_not_finite_is_no_value),
        cmocka_unit_test(offsets_fields_states_and_factors_apply),
        cmocka_unit_test(each_type_has_its_no_value_pattern),
        cmocka_unit_test(a_value_and_its_scale_factor_are_never_parted),
        cmocka_unit_test(a_long_run_of_values_is_cut_between_two_of_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
