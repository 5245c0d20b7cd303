/* Allocation on the heap and in arenas.
 *
 * Nothing here returns NULL. Running out of memory ends the process, and its supervisor restarts it. */
#ifndef RHEMS_COMMON_MEMORY_H
#define RHEMS_COMMON_MEMORY_H

#include <stddef.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Has the compiler check a function's printf format. `format_at` is that parameter's place, counted from 1. */
#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define NEVER_NULL __attribute__((returns_nonnull))

/* Returns zeroed memory, to be released with free(). `count` may be 0. */
void *memory_alloc(size_t count, size_t size) NEVER_NULL;
#define NEW_ARRAY(type, count) ((type *)memory_alloc((size_t)(count), sizeof(type)))
#define NEW(type) NEW_ARRAY(type, 1)

/* Returns a copy of the text, to be released with free(). */
char *memory_strdup(const char *text) NEVER_NULL;

/* Grows a heap array, if necessary, to hold `needed` items. The array may move. New items are not zeroed. */
void *memory_reserve(void *items, int *capacity, int needed, size_t size) NEVER_NULL;
#define RESERVE(items, capacity, needed) ((items) = memory_reserve((items), &(capacity), (needed), sizeof *(items)))

/* An arena owns many zeroed blocks, and frees them all at once. It starts as {0}. Only one thread at a time may
 * use it. */
struct arena {
    struct arena_block *newest;
};

void *arena_alloc(struct arena *arena, size_t count, size_t size) NEVER_NULL;
#define ARENA_ARRAY(arena, type, count) ((type *)arena_alloc((arena), (size_t)(count), sizeof(type)))

void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size) NEVER_NULL;
#define ARENA_COPY(arena, items, count) arena_copy((arena), (items), (size_t)(count), sizeof *(items))

char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);

/* Makes room for one more item, and returns the array, which may have moved. The array must have begun empty, and
 * have been grown only by this function. */
void *arena_extend(struct arena *arena, void *items, int count, size_t size) NEVER_NULL;

/* Adds an item to such an array, increments `count`, and gives a pointer to the new item:
 *     *ARENA_APPEND(&arena, list.items, list.count) = item; */
#define ARENA_APPEND(arena, items, count)                                                                          \
    ((items) = arena_extend((arena), (items), (count), sizeof *(items)), &(items)[(count)++])

/* Takes over the other arena's blocks, and leaves it empty. */
void arena_adopt(struct arena *arena, struct arena *other);

/* Frees every block, and leaves the arena empty and ready for use. */
void arena_release(struct arena *arena);

#endif
