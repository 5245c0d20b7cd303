/* Reports the verdict on a scenario: as text for people, as JUnit XML for CI, and as JSON. */
#include "common/json.h"
#include "tools/hil/verdict.h"
#include "tools/report/html.h"

enum { MEMORY_DECIMALS = 2 };

static void print_check(const struct check *check, FILE *out)
{
    const char *result = check->passed ? "pass" : "FAIL";
    fprintf(out, "%s  %s", result, check->title);

    if (check->detail[0] != '\0')
        fprintf(out, ": %s", check->detail);
    fputc('\n', out);
}

void verdict_print(const struct verdict *sheet, FILE *out)
{
    for (int i = 0; i < sheet->check_count; i++)
        print_check(&sheet->checks[i], out);

    struct arena arena = {0};
    fprintf(out, COUNTERS_HEADING ":%s\n", counters_text(&arena, sheet->scenario->site, sheet->counters));
    arena_release(&arena);

    const char *result = verdict_passed(sheet) ? "PASSED" : "FAILED";
    int passed_count = sheet->check_count - verdict_failure_count(sheet);
    fprintf(out, "%s: %s. %d of %d checks passed in %lld periods.\n", result, sheet->scenario->name, passed_count,
            sheet->check_count, (long long)sheet->periods);
}

/* XML needs the same characters escaped as HTML does, so html_printf() serves here too. */
static void write_test_case(const struct scenario *scenario, const struct check *check, FILE *out)
{
    html_printf(out, "  <testcase classname='%s' name='%s' file='%s' line='%d'>", scenario->name, check->title,
                scenario->path, check->line);
    if (!check->passed)
        html_printf(out, "<failure message='%s'/>", check->detail);
    fputs("</testcase>\n", out);
}

void verdict_write_junit(const struct verdict *sheet, FILE *out)
{
    fputs("<?xml version='1.0' encoding='UTF-8'?>\n", out);
    html_printf(out, "<testsuite name='%s' tests='%d' failures='%d' errors='0' time='%.3f'>\n",
                sheet->scenario->name, sheet->check_count, verdict_failure_count(sheet), sheet->real_seconds);

    for (int i = 0; i < sheet->check_count; i++)
        write_test_case(sheet->scenario, &sheet->checks[i], out);
    fputs("</testsuite>\n", out);
}

static json_t *check_json(const struct check *check)
{
    return json_pack("{so si sb so}", "name", json_text(check->title), "line", check->line, "passed", check->passed,
                     "detail", json_text(check->detail));
}

json_t *verdict_json(const struct verdict *sheet)
{
    json_t *checks = json_array();
    for (int i = 0; i < sheet->check_count; i++)
        json_array_append_new(checks, check_json(&sheet->checks[i]));

    json_t *memory = json_object();
    json_object_set_new(memory, "early", json_rounded(sheet->early_memory_mb, MEMORY_DECIMALS));
    json_object_set_new(memory, "final", json_rounded(sheet->final_memory_mb, MEMORY_DECIMALS));

    json_t *audit = json_object();
    counters_add_json(sheet->scenario->site, sheet->counters, audit);

    json_t *verdict = json_object();
    json_object_set_new(verdict, "name", json_text(sheet->scenario->name));
    json_object_set_new(verdict, "passed", json_boolean(verdict_passed(sheet)));
    json_object_set_new(verdict, "checks", checks);
    json_object_set_new(verdict, "periods", json_integer(sheet->periods));
    json_object_set_new(verdict, "happenings", json_integer(sheet->scenario->action_count));
    json_object_set_new(verdict, "memory_mb", memory);
    json_object_set_new(verdict, "audit", audit);
    return verdict;
}
