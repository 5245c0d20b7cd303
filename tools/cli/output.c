#include "tools/cli/output.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/cli/options.h"

static void print_write_error(const struct invocation *call, const char *option)
{
    fprintf(stderr, "rhems %s: cannot write %s: %s\n", call->command->name, option_text(call, option),
            strerror(errno));
}

bool output_open(const struct invocation *call, const char *option, FILE **file)
{
    const char *path = option_text(call, option);
    if (!path) {
        *file = NULL;
        return true;
    }

    *file = fopen(path, "we");
    if (!*file) {
        print_write_error(call, option);
        return false;
    }
    return true;
}

bool output_close(const struct invocation *call, const char *option, FILE *file)
{
    if (!file)
        return true;

    bool write_failed = ferror(file) != 0;
    bool close_failed = fclose(file) != 0;
    if (write_failed || close_failed) {
        print_write_error(call, option);
        return false;
    }
    return true;
}

static bool is_same_file(const struct stat *file, const char *other_path)
{
    struct stat other;
    return stat(other_path, &other) == 0 && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

void output_check(struct invocation *call, const char *option)
{
    const char *path = option_text(call, option);
    if (!path)
        return;

    struct stat status;
    bool exists = stat(path, &status) == 0;

    /* A new file needs a writable folder. dirname() may change its argument. */
    char *path_copy = memory_strdup(path);
    const char *must_be_writable = exists ? path : dirname(path_copy);

    if (exists && is_same_file(&status, call->operand))
        usage_error(call, "%s: that would overwrite %s", option, call->operand);
    else if (exists && S_ISDIR(status.st_mode))
        usage_error(call, "%s: %s is a folder; name a file", option, path);
    else if (access(must_be_writable, W_OK) != 0)
        usage_error(call, "%s: cannot write %s: %s", option, path, strerror(errno));

    free(path_copy);
}
