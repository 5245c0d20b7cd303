/* A verdict as text, JUnit XML and JSON. */
#include "common/json.h"
#include "tools/hil/verdict.h"
#include "tools/report/html.h"

static int failures(const struct verdict_sheet *sheet)
{
    int count = 0;
    for (int i = 0; i < sheet->count; i++)
        count += !sheet->checks[i].passed;
    return count;
}

void verdict_print(const struct verdict_sheet *sheet, FILE *out)
{
    for (const struct check *check = sheet->checks; check < sheet->checks + sheet->count; check++)
        fprintf(out, "%s  %s%s%s\n", check->passed ? "pass" : "FAIL", check->title, *check->detail ? ": " : "",
                check->detail);
    fprintf(out, "%s: %s. %d of %d checks passed in %lld periods.\n", verdict_passed(sheet) ? "PASSED" : "FAILED",
            sheet->scenario->name, sheet->count - failures(sheet), sheet->count, (long long)sheet->periods);
}

void verdict_write_junit(const struct verdict_sheet *sheet, FILE *out)
{
    const struct scenario *scenario = sheet->scenario;
    html_printf(out,
                "<?xml version='1.0' encoding='UTF-8'?>\n<testsuite name='%s' tests='%d' failures='%d' errors='0' "
                "time='%.3f'>\n",
                scenario->name, sheet->count, failures(sheet), sheet->seconds);
    for (const struct check *check = sheet->checks; check < sheet->checks + sheet->count; check++) {
        html_printf(out, "  <testcase classname='%s' name='%s' file='%s' line='%d'>", scenario->name, check->title,
                    scenario->path, check->line);
        if (!check->passed)
            html_printf(out, "<failure message='%s'/>", check->detail);
        fputs("</testcase>\n", out);
    }
    fputs("</testsuite>\n", out);
}

json_t *verdict_json(const struct verdict_sheet *sheet)
{
    json_t *checks = json_array();
    for (const struct check *check = sheet->checks; check < sheet->checks + sheet->count; check++)
        json_array_append_new(checks,
                              json_pack("{so si sb so}", "name", json_text(check->title), "line", check->line,
                                        "passed", check->passed, "detail", json_text(check->detail)));
    return json_pack("{so sb so sI si s{so so}}", "name", json_text(sheet->scenario->name), "passed",
                     verdict_passed(sheet), "checks", checks, "periods", (json_int_t)sheet->periods, "happenings",
                     sheet->scenario->happening_count, "memory_mb", "early", json_rounded(sheet->early_mb, 2),
                     "final", json_rounded(sheet->final_mb, 2));
}
