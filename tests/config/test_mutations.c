/* Seeded damage to the example files: each must load, or be refused with a line. None may crash or leak. */
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "common/random.h"
#include "common/text.h"
#include "config/data/table.h"
#include "tests/support/support.h"

static void mutate(struct random *random, char *text)
{
    static const char marks[] = " \n,:[]{}-0129.e\"#&*hx";
    size_t length = strlen(text), at = (size_t)random_below(random, (int)length - 12);
    size_t cut = (size_t)random_below(random, 12);
    switch (random_below(random, 4)) {
    case 0:
        memmove(text + at, text + at + cut, length - at - cut + 1);
        break;
    case 1:
        memmove(text + at, text + random_below(random, (int)length - 12), cut);
        break;
    case 2: /* digits keep the YAML sound, and so reach the deeper checks */
        at += strcspn(text + at, "0123456789");
        text[at] = text[at] ? (char)('0' + random_below(random, 10)) : '\0';
        break;
    default:
        text[at] = marks[random_below(random, (int)strlen(marks))];
    }
}

static void assert_located(struct diagnostics *errors)
{
    bool located = false;
    for (int i = 0; i < errors->count && i < DIAGNOSTICS_KEPT; i++)
        located |= errors->kept[i].line > 0;
    assert_true(located);
    diagnostics_release(errors);
}

static void damaged_sites_load_or_name_a_line(void **state)
{
    (void)state;
    struct random random = {1};
    struct diagnostics errors = {0};
    glob_t examples;
    int loaded = 0, refused = 0;
    scratch_file("synthetic.csv", "time,electricity,heat,cooling,steam,sun,wind,water,temperature,spot\n"
                                  "2026-03-02,1,1,1,1,1,1,1,1,1\n2026-03-03,1,1,1,1,1,1,1,1,1\n");
    assert_int_equal(glob("config/examples/{*,*/*}.yaml", GLOB_BRACE, NULL, &examples), 0);
    for (size_t i = 0; i < 100 * examples.gl_pathc; i++) {
        char *text = text_read_file(examples.gl_pathv[i % examples.gl_pathc], 1, TEXT_UNICODE, &errors),
             *parent = strstr(text, "../synthetic");
        if (parent)
            memset(parent, ' ', strlen("../"));
        mutate(&random, text);
        struct site *site = site_load(scratch_file("site.yaml", text), &errors);
        if (!site)
            assert_located(&errors);
        ++*(site ? &loaded : &refused);
        site_destroy(site);
        free(text);
    }
    assert_true(loaded > 200 && refused > 200);
    globfree(&examples);
}

static void damaged_tables_load_in_order_or_name_a_line(void **state)
{
    (void)state;
    struct random random = {2};
    struct diagnostics errors = {0};
    struct arena arena = {0};
    const struct zone *zone = zone_load(&arena, "Europe/Berlin");
    for (int i = 0; i < 2000; i++) {
        char text[] = "time,a,\"b,c\"\n2026-10-25T01:00,1.5,\n2026-10-25T02:00,2,-3e2\n2026-10-25T02:00,,4\n2026-"
                      "10-25T03:00+01:00,5,6\n";
        if (i)
            mutate(&random, text);
        struct table table;
        bool read = table_read(&table, &arena, scratch_file("table.csv", text), &(struct data_format){.zone = zone},
                               &errors);
        assert_true(read || i);
        if (!read)
            assert_located(&errors);
        for (int row = 0; read && table.column_count && row < table.columns[0].count; row++) {
            int64_t held_ms = table.columns[0].stamps_ms[row + 1] - table.columns[0].stamps_ms[row];
            assert_true(i ? held_ms > 0 : held_ms == HOUR_MS);
        }
    }
    arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(damaged_sites_load_or_name_a_line),
                                       cmocka_unit_test(damaged_tables_load_in_order_or_name_a_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
