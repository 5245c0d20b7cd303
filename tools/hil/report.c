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

void verdict_print(const struct verdict *verdict, FILE *out)
{
    for (int i = 0; i < verdict->check_count; i++)
        print_check(&verdict->checks[i], out);

    struct arena arena = {0};
    fprintf(out, COUNTERS_HEADING ":%s\n", counters_text(&arena, verdict->scenario->site, verdict->counters));
    arena_release(&arena);

    const char *result = verdict_passed(verdict) ? "PASSED" : "FAILED";
    int passed_count = verdict->check_count - verdict_failure_count(verdict);
    fprintf(out, "%s: %s. %d of %d checks passed in %lld periods.\n", result, verdict->scenario->name, passed_count,
            verdict->check_count, (long long)verdict->periods);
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

void verdict_write_junit(const struct verdict *verdict, FILE *out)
{
    fputs("<?xml version='1.0' encoding='UTF-8'?>\n", out);
    html_printf(out, "<testsuite name='%s' tests='%d' failures='%d' errors='0' time='%.3f'>\n",
                verdict->scenario->name, verdict->check_count, verdict_failure_count(verdict),
                verdict->real_seconds);

    for (int i = 0; i < verdict->check_count; i++)
        write_test_case(verdict->scenario, &verdict->checks[i], out);
    fputs("</testsuite>\n", out);
}

static json_t *check_json(const struct check *check)
{
    return json_pack("{so si sb so}", "name", json_text(check->title), "line", check->line, "passed", check->passed,
                     "detail", json_text(check->detail));
}

json_t *verdict_json(const struct verdict *verdict)
{
    json_t *checks = json_array();
    for (int i = 0; i < verdict->check_count; i++)
        json_array_append_new(checks, check_json(&verdict->checks[i]));

    json_t *memory = json_object();
    json_object_set_new(memory, "early", json_rounded(verdict->early_memory_mb, MEMORY_DECIMALS));
    json_object_set_new(memory, "final", json_rounded(verdict->final_memory_mb, MEMORY_DECIMALS));

    /* Violations are judged and cleared in each period, so they show among the checks instead. */
    json_t *audit = json_copy(verdict->audit);
    json_object_del(audit, "violations");
    json_object_del(audit, "violation_count");

    json_t *json = json_object();
    json_object_set_new(json, "name", json_text(verdict->scenario->name));
    json_object_set_new(json, "passed", json_boolean(verdict_passed(verdict)));
    json_object_set_new(json, "checks", checks);
    json_object_set_new(json, "periods", json_integer(verdict->periods));
    json_object_set_new(json, "happenings", json_integer(verdict->scenario->action_count));
    json_object_set_new(json, "memory_mb", memory);
    json_object_set_new(json, "audit", audit);
    return json;
}
