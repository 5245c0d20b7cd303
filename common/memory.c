#include "common/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arena_block {
    struct arena_block *older;
    max_align_t content[];
};

static void *or_abort(void *block)
{
    if (!block) {
        fputs("rhems: out of memory\n", stderr);
        abort();
    }
    return block;
}

void *memory_alloc(size_t count, size_t size)
{
    return or_abort(calloc(count ? count : 1, size));
}

char *memory_text(const char *text)
{
    return or_abort(strdup(text));
}

void *memory_reserve(void *items, int *capacity, int needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    *capacity = needed + needed / 2 + 16;
    return or_abort(reallocarray(items, (size_t)*capacity, size));
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
    if (count > SIZE_MAX / 2 / size)
        or_abort(NULL);
    struct arena_block *block = memory_alloc(1, sizeof *block + count * size);
    block->older = arena->newest;
    arena->newest = block;
    return block->content;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = arena_alloc(arena, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_extend(struct arena *arena, void *items, int count, size_t size)
{
    /* Capacity is the next power of two, so it need not be stored. */
    if (count & (count - 1))
        return items;
    void *larger = arena_alloc(arena, count ? 2 * (size_t)count : 1, size);
    if (count)
        memcpy(larger, items, (size_t)count * size);
    return larger;
}

void arena_adopt(struct arena *arena, struct arena *other)
{
    while (other->newest) {
        struct arena_block *block = other->newest;
        other->newest = block->older;
        block->older = arena->newest;
        arena->newest = block;
    }
}

void arena_release(struct arena *arena)
{
    while (arena->newest) {
        struct arena_block *block = arena->newest;
        arena->newest = block->older;
        free(block);
    }
}

void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_alloc(arena, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}
