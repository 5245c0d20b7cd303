#include "tools/hil/state_dir.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/database/database.h"

const char *state_dir_make(struct arena *arena, struct diagnostics *errors)
{
    const char *parent = getenv("TMPDIR");
    if (!parent)
        parent = "/tmp";

    char *path = arena_printf(arena, "%s/rhems-hil-XXXXXX", parent);
    const char *created = mkdtemp(path);
    if (!created)
        diagnostics_add(errors, path, 0, "cannot make a folder for the controller's state: %s", strerror(errno));
    return created;
}

const char *state_dir_open(const char *path, struct diagnostics *errors)
{
    bool exists = mkdir(path, STATE_FOLDER_MODE) == 0 || errno == EEXIST;
    int descriptor = exists ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    bool is_usable = descriptor >= 0 && access(path, W_OK) == 0;
    if (!is_usable)
        diagnostics_add(errors, path, 0, "cannot keep the controller's state here: %s", strerror(errno));

    if (descriptor >= 0)
        close(descriptor);
    return is_usable ? path : NULL;
}

void state_dir_remove(struct arena *arena, const char *path)
{
    static const char *const files[] = {"rhems.db", "rhems.db-wal", "rhems.db-shm", "control-suspended"};

    for (int i = 0; i < COUNT_OF(files); i++)
        unlink(arena_printf(arena, "%s/%s", path, files[i]));
    rmdir(path);
}
