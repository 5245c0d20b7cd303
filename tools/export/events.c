#include <string.h>

#include "common/json.h"
#include "tools/export/export.h"
#include "tools/report/csv.h"

struct event_sheet {
    const struct zone *zone;
    const char *kind; /* or NULL */
};

/* A text that was cut short may end inside a character, and many programs would refuse the whole file. */
static void print_text(const char *text)
{
    json_t *valid = json_text(text);

    csv_write_text(json_string_value(valid), stdout);
    json_decref(valid);
}

static void print_event(void *context, const struct stored_event *event)
{
    const struct event_sheet *sheet = context;
    if (sheet->kind && strcmp(event->kind, sheet->kind) != 0)
        return;

    printf("%s,%s", timestamp_text(event->time_ms).text, zone_text(sheet->zone, event->time_ms).text);

    const char *texts[] = {event->kind, event->level, event->code, event->subject, event->sender, event->message};
    for (int i = 0; i < COUNT_OF(texts); i++) {
        putchar(',');
        print_text(texts[i]);
    }
    putchar('\n');
}

void export_events(struct database *database, const struct site *site, struct span span, const char *kind)
{
    struct event_sheet sheet = {site->calendar.zone, kind};

    puts("time,local_time,kind,level,code,subject,by,message");
    database_read_events(database, span.from_ms, span.to_ms, print_event, &sheet);
}
