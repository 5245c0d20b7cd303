#include "common/draft.h"

#include <errno.h>
#include <limits.h>
#include <unistd.h>

/* A path that is cut short here is too long to open. */
struct draft_path {
    char text[PATH_MAX + sizeof ".new"];
};

static struct draft_path draft_path_of(const char *path)
{
    struct draft_path draft_path;

    snprintf(draft_path.text, sizeof draft_path.text, "%s.new", path);
    return draft_path;
}

FILE *draft_open(const char *path)
{
    return fopen(draft_path_of(path).text, "we");
}

bool draft_finish(FILE *draft, const char *path)
{
    struct draft_path draft_path = draft_path_of(path);
    bool is_written = fflush(draft) == 0 && !ferror(draft) && fsync(fileno(draft)) == 0;
    bool is_closed = fclose(draft) == 0;
    if (is_written && is_closed && rename(draft_path.text, path) == 0)
        return true;

    int error = errno;
    unlink(draft_path.text);
    errno = error;
    return false;
}
