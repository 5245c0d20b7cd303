/* Allocation. Nothing here returns NULL: out of memory ends the process, and its supervisor restarts it. */
#ifndef RHEMS_COMMON_MEMORY_H
#define RHEMS_COMMON_MEMORY_H

#include <stddef.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Zeroed; release with free(). */
void *memory_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
#define NEW_ARRAY(type, count) ((type *)memory_alloc((size_t)(count), sizeof(type)))
#define NEW(type) NEW_ARRAY(type, 1)

char *memory_text(const char *text) __attribute__((returns_nonnull));

/* Grows a heap array to hold `needed` items. New items are not zeroed. */
void *memory_reserve(void *items, int *capacity, int needed, size_t size) __attribute__((returns_nonnull));
#define RESERVE(items, capacity, needed) ((items) = memory_reserve((items), &(capacity), (needed), sizeof *(items)))

/* An arena owns many zeroed blocks and frees them together. It starts as {0}. */
struct arena {
    struct arena_block *newest;
};

void *arena_alloc(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
#define ARENA_ARRAY(arena, type, count) ((type *)arena_alloc((arena), (size_t)(count), sizeof(type)))
void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size)
    __attribute__((returns_nonnull));
#define ARENA_COPY(arena, items, count) arena_copy((arena), (items), (size_t)(count), sizeof *(items))
char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);

/* Makes room for one more item in an arena array that only this function has grown, and returns the array. */
void *arena_extend(struct arena *arena, void *items, int count, size_t size) __attribute__((returns_nonnull));
#define ARENA_APPEND(arena, items, count)                                                                          \
    ((items) = arena_extend((arena), (items), (count), sizeof *(items)), &(items)[(count)++])

/* Takes over the other's blocks, and leaves it empty. */
void arena_adopt(struct arena *arena, struct arena *other);
void arena_release(struct arena *arena);

#endif
