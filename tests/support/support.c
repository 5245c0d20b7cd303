#include "tests/support/support.h"

#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SITE_PREAMBLE "version: 1\nname: test\n"

enum { MAX_OPEN_FOLDERS = 8 };

static char scratch_folder[] = "/tmp/rhems-test-XXXXXX";
static pid_t scratch_owner; /* 0 until the folder exists */

void check_near(double actual, double expected, double tolerance, const char *expression, const char *file,
                int line)
{
    if (fabs(actual - expected) <= tolerance)
        return;

    print_error("%s is %.9g, not %.9g within %g\n", expression, actual, expected, tolerance);
    _fail(file, line);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status;
    (void)kind;
    (void)position;
    return remove(path);
}

static void remove_scratch_folder(void)
{
    /* A forked child that exits must leave the folder to its parent. */
    if (getpid() == scratch_owner)
        nftw(scratch_folder, remove_entry, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static void create_scratch_folder(void)
{
    assert_non_null(mkdtemp(scratch_folder));
    scratch_owner = getpid();
    atexit(remove_scratch_folder);
}

const char *scratch_file(const char *name, const char *content)
{
    if (scratch_owner == 0)
        create_scratch_folder();

    static char path[200];
    snprintf(path, sizeof path, "%s/%s", scratch_folder, name);

    FILE *file = fopen(path, "we");
    assert_non_null(file);
    fputs(content, file);
    assert_int_equal(fclose(file), 0);

    return path;
}

struct site *site_from_text(const char *format, ...)
{
    static char text[65536] = SITE_PREAMBLE;
    size_t room = sizeof text - strlen(SITE_PREAMBLE);

    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text + strlen(SITE_PREAMBLE), room, format, arguments);
    va_end(arguments);
    assert_true((size_t)length < room);

    struct diagnostics errors = {0};
    struct site *site = site_load(scratch_file("site.yaml", text), &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);

    if (!site) {
        fail_msg("not a valid site:\n%s", text);
        abort(); /* The static analyser does not know that a failure never returns. */
    }
    return site;
}

int point_named(const struct site *site, const char *name)
{
    for (int i = 0; i < site->point_count; i++) {
        if (strcmp(site->points[i].name, name) == 0)
            return i;
    }

    fail_msg("no point named %s", name);
    return NO_POINT;
}

int64_t instant(const char *iso_text)
{
    int64_t time_ms = 0;
    bool has_offset;

    assert_true(timestamp_parse(iso_text, &time_ms, &has_offset));
    return time_ms;
}
