#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/hash.h"
#include "common/memory.h"
#include "io/status/address_private.h"

/* A name has room for 107 bytes. So it holds the end of the path, and a hash of the whole. */
enum { MAX_PATH_END = 80 };

/* The absolute path, with links resolved as far as it exists. */
static const char *resolved(struct arena *arena, const char *path)
{
    char *real = realpath(path, NULL);
    if (real) {
        const char *copy = arena_printf(arena, "%s", real);
        free(real);
        return copy;
    }

    if (strcmp(path, ".") == 0 || strcmp(path, "/") == 0)
        return path;

    const char *slash = strrchr(path, '/');
    if (!slash)
        return arena_printf(arena, "%s/%s", resolved(arena, "."), path);
    if (slash == path)
        return path;

    const char *parent = resolved(arena, arena_printf(arena, "%.*s", (int)(slash - path), path));
    return slash[1] == '\0' ? parent : arena_printf(arena, "%s%s", parent, slash);
}

struct status_address status_address_of(const char *path)
{
    struct arena arena = {0};
    const char *whole = resolved(&arena, path);
    size_t length = strlen(whole);
    const char *end = length > MAX_PATH_END ? whole + length - MAX_PATH_END : whole;

    /* The zero in the first byte makes the name abstract. */
    struct status_address address = {.name.sun_family = AF_UNIX};
    int name_length = snprintf(address.name.sun_path + 1, sizeof address.name.sun_path - 1, "rhems-status:%08x:%s",
                               hash_bytes(HASH_START, whole, length), end);

    address.length = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + (size_t)name_length);
    arena_release(&arena);
    return address;
}
