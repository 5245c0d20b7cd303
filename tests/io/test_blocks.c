/* How a device's points are grouped into Modbus read requests. */
#include "io/modbus/blocks.h"
#include "tests/support/support.h"

static void assert_block(const struct read_group *group, int address, int count)
{
    struct register_block block = block_covering(group->points, group->point_count);
    assert_int_equal(block.address, address);
    assert_int_equal(block.count, count);
}

static void a_value_and_its_scale_factor_are_never_parted(void **state)
{
    (void)state;
    struct device device = {.modbus = {.max_registers = 10, .max_gap = 16}};
    struct point points[] = {
        {.modbus.address = 0},
        {.modbus = {.address = 8, .factor_address = 12}, .has_factor = true},
        {.modbus.address = 13},
    };
    struct site site = {.devices = &device, .points = points, .point_count = COUNT_OF(points)};

    int count;
    struct read_group *groups = blocks_plan_reads(&site.arena, &site, 0, &count);
    assert_int_equal(count, 2);
    assert_block(&groups[0], 0, 1);
    assert_block(&groups[1], 8, 6);
    arena_release(&site.arena);
}

static void a_long_run_of_values_is_cut_between_two_of_them(void **state)
{
    (void)state;
    struct device device = {.modbus.max_registers = 125};
    struct point points[100];
    for (int i = 0; i < COUNT_OF(points); i++)
        points[i] = (struct point){.modbus = {.table = TABLE_INPUT, .address = 198 - 2 * i, .type = TYPE_F32}};
    struct site site = {.devices = &device, .points = points, .point_count = COUNT_OF(points)};

    int count;
    struct read_group *groups = blocks_plan_reads(&site.arena, &site, 0, &count);
    assert_int_equal(count, 2);
    assert_block(&groups[0], 0, 124);
    assert_block(&groups[1], 124, 76);
    arena_release(&site.arena);
}

static void fallbacks_avoid_gaps_and_read_each_setpoint_alone(void **state)
{
    (void)state;
    struct device device = {.modbus = {.max_registers = 125, .max_gap = 16}};
    struct point points[] = {
        {.modbus.address = 0},
        {.modbus.address = 1},
        {.modbus.address = 5},
        {.modbus.address = 6, .written = true, .read_back = true},
    };
    struct site site = {.devices = &device, .points = points, .point_count = COUNT_OF(points)};

    int count;
    struct read_group *groups = blocks_plan_reads(&site.arena, &site, 0, &count);
    assert_int_equal(count, 1);
    assert_block(&groups[0], 0, 7);

    assert_int_equal(groups[0].fallback_count, 3);
    assert_block(&groups[0].fallbacks[0], 0, 2);
    assert_block(&groups[0].fallbacks[1], 5, 1);
    assert_block(&groups[0].fallbacks[2], 6, 1);
    arena_release(&site.arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_and_its_scale_factor_are_never_parted),
        cmocka_unit_test(a_long_run_of_values_is_cut_between_two_of_them),
        cmocka_unit_test(fallbacks_avoid_gaps_and_read_each_setpoint_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
