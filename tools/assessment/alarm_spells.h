/* The times for which each alarm was active, from the stored events. */
#ifndef RHEMS_TOOLS_ASSESSMENT_ALARM_SPELLS_H
#define RHEMS_TOOLS_ASSESSMENT_ALARM_SPELLS_H

#include "config/calendar.h"
#include "io/database/database.h"

struct alarm_spell {
    const char *code, *subject;
    struct span span; /* within the span that was asked for */
    bool is_open;
};

struct alarm_spells {
    struct alarm_spell *items; /* in the order in which they began */
    int count;
};

struct alarm_spells alarm_spells_read(struct arena *arena, struct database *database, struct span span);

#endif
