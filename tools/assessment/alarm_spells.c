#include "tools/assessment/alarm_spells.h"

#include <string.h>

struct reader {
    struct arena *arena;
    struct span span;
    struct alarm_spells spells;
    int first_open; /* no earlier spell is open */
};

/* A NULL `event` ends them all. */
static void end_spells(struct reader *reader, const struct stored_event *event, int64_t time_ms)
{
    struct alarm_spells *spells = &reader->spells;

    for (int i = reader->first_open; i < spells->count; i++) {
        struct alarm_spell *spell = &spells->items[i];
        if (!spell->is_open)
            continue;
        if (event && (strcmp(spell->code, event->code) != 0 || strcmp(spell->subject, event->subject) != 0))
            continue;

        spell->span.to_ms = time_ms;
        spell->is_open = false;
    }

    while (reader->first_open < spells->count && !spells->items[reader->first_open].is_open)
        reader->first_open++;
}

static void add_event(void *context, const struct stored_event *event)
{
    struct reader *reader = context;
    bool is_raised = strcmp(event->kind, "alarm") == 0;

    /* After a start or a reload, each alarm that still holds is raised again. */
    if (strcmp(event->code, "started") == 0 || strcmp(event->code, "reloaded") == 0)
        end_spells(reader, NULL, event->time_ms);
    if (is_raised || strcmp(event->kind, "cleared") == 0)
        end_spells(reader, event, event->time_ms);
    if (!is_raised)
        return;

    *ARENA_APPEND(reader->arena, reader->spells.items, reader->spells.count) = (struct alarm_spell){
        .code = arena_printf(reader->arena, "%s", event->code),
        .subject = arena_printf(reader->arena, "%s", event->subject),
        .span = {event->time_ms, reader->span.to_ms},
        .is_open = true,
    };
}

struct alarm_spells alarm_spells_read(struct arena *arena, struct database *database, struct span span)
{
    /* An alarm may have been raised long before the span. */
    struct reader reader = {.arena = arena, .span = span};
    database_read_events(database, -FOREVER_MS, span.to_ms, add_event, &reader);

    struct alarm_spells within = {0};
    for (int i = 0; i < reader.spells.count; i++) {
        struct alarm_spell spell = reader.spells.items[i];
        if (spell.span.to_ms <= span.from_ms && spell.span.from_ms < span.from_ms)
            continue;

        spell.span = span_overlap(spell.span, span);
        *ARENA_APPEND(arena, within.items, within.count) = spell;
    }
    return within;
}
