#include <string.h>

#include "tools/export/export.h"
#include "tools/report/csv.h"

struct event_sheet {
    const struct zone *zone;
    const char *kind; /* or NULL */
};

static void print_event(void *context, const struct stored_event *event)
{
    const struct event_sheet *sheet = context;
    if (sheet->kind && strcmp(event->kind, sheet->kind) != 0)
        return;

    printf("%s,%s", timestamp_text(event->time_ms).text, zone_text(sheet->zone, event->time_ms).text);

    const char *texts[] = {event->kind, event->level, event->code, event->subject, event->sender, event->message};
    for (int i = 0; i < COUNT_OF(texts); i++) {
        putchar(',');
        csv_write_text(texts[i], stdout);
    }
    putchar('\n');
}

void export_events(struct database *database, const struct site *site, struct span span, const char *kind)
{
    struct event_sheet sheet = {site->calendar.zone, kind};

    puts("time,local_time,kind,level,code,subject,by,message");
    database_read_events(database, span.from_ms, span.to_ms, print_event, &sheet);
}
