#include "common/memory.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A heap array grows by half and by this many items, so that it seldom has to move. */
enum { SPARE_ITEMS = 16 };

struct arena_block {
    struct arena_block *older;
    max_align_t content[];
};

static _Noreturn void out_of_memory(void)
{
    fputs("rhems: out of memory\n", stderr);
    abort();
}

static void *or_abort(void *block)
{
    if (!block)
        out_of_memory();
    return block;
}

void *memory_alloc(size_t count, size_t size)
{
    /* calloc() may return NULL for an empty array. */
    return or_abort(calloc(count > 0 ? count : 1, size));
}

char *memory_strdup(const char *text)
{
    return or_abort(strdup(text));
}

void *memory_reserve(void *items, int *capacity, int needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;

    *capacity = needed + needed / 2 + SPARE_ITEMS;
    return or_abort(reallocarray(items, (size_t)*capacity, size));
}

static void push_block(struct arena *arena, struct arena_block *block)
{
    block->older = arena->newest;
    arena->newest = block;
}

static struct arena_block *pop_block(struct arena *arena)
{
    struct arena_block *block = arena->newest;

    arena->newest = block->older;
    return block;
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
    bool could_overflow = count > SIZE_MAX / 2 / size;
    if (could_overflow)
        out_of_memory();

    struct arena_block *block = memory_alloc(1, sizeof *block + count * size);
    push_block(arena, block);
    return block->content;
}

void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_alloc(arena, count, size);

    /* An empty array may be NULL, which memcpy() does not allow. */
    if (count > 0)
        memcpy(copy, items, count * size);
    return copy;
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
    if (count == 0)
        return arena_alloc(arena, 1, size);

    /* The capacity is always a power of two, so it need not be stored: the array is full when `count` is one. */
    bool is_power_of_two = (count & (count - 1)) == 0;
    if (!is_power_of_two)
        return items;

    void *larger = arena_alloc(arena, 2 * (size_t)count, size);
    memcpy(larger, items, (size_t)count * size);
    return larger;
}

void arena_adopt(struct arena *arena, struct arena *other)
{
    while (other->newest)
        push_block(arena, pop_block(other));
}

void arena_release(struct arena *arena)
{
    while (arena->newest)
        free(pop_block(arena));
}
