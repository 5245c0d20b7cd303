#include "config/data/last_good.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/draft.h"
#include "common/hash.h"
#include "common/text.h"

/* Feeds are far smaller. A long history is no feed, and its copy would fill a gateway's flash. */
enum { MAX_COPY_MB = 4 };

uint64_t file_signature(const char *path)
{
    struct stat status;
    if (!path || stat(path, &status) != 0)
        return 0;

    uint64_t time_hash = (uint64_t)status.st_mtim.tv_sec * 1000000007 + (uint64_t)status.st_mtim.tv_nsec;
    return time_hash + (uint64_t)status.st_size * 31 + status.st_ino;
}

const char *last_good_path(struct arena *arena, const char *state_dir, const char *listed_path)
{
    /* Files in two folders may have one name, so the name gets a hash of the path. */
    uint32_t hash = hash_bytes(HASH_START, listed_path, strlen(listed_path));

    const char *last_slash = strrchr(listed_path, '/');
    return arena_printf(arena, "%s/last-good-%08x-%.100s", state_dir, hash,
                        last_slash ? last_slash + 1 : listed_path);
}

static void write_at_once(const char *path, const char *text)
{
    FILE *draft = draft_open(path);
    if (!draft)
        return;

    fputs(text, draft);
    draft_finish(draft, path);
}

void last_good_save(const char *path, uint64_t signature, const char *copy_path)
{
    struct diagnostics ignored = {0};
    char *text = text_read_file(path, MAX_COPY_MB, TEXT_UNICODE_OR_WINDOWS_1252, &ignored);
    char *old_text = text_read_file(copy_path, MAX_COPY_MB, TEXT_UNICODE, &ignored);

    bool is_new = text && (!old_text || strcmp(text, old_text) != 0);
    if (is_new && file_signature(path) == signature)
        write_at_once(copy_path, text);

    free(text);
    free(old_text);
    diagnostics_release(&ignored);
}
