#include "controller/record/tracks.h"

#include <stdio.h>

struct track_name track_of(const char *section, const char *name, const char *field)
{
    struct track_name track;

    if (field)
        snprintf(track.text, sizeof track.text, "%s.%s.%s", section, name, field);
    else
        snprintf(track.text, sizeof track.text, "%s.%s", section, name);
    return track;
}

struct track_name machine_flow_track(const struct site *site, int machine, int carrier)
{
    struct track_name track;

    snprintf(track.text, sizeof track.text, "machines.%s.flow.%s", site->machines[machine].name,
             site->carriers[carrier].name);
    return track;
}

struct track_name machine_part_track(const struct site *site, int machine, int part, const char *field)
{
    const char *machine_name = site->machines[machine].name;
    const char *part_name = site_unit_of(site, machine)->parts[part].name;
    if (!part_name)
        return track_of("machines", machine_name, field);

    struct track_name track;
    snprintf(track.text, sizeof track.text, "machines.%s.parts.%s.%s", machine_name, part_name, field);
    return track;
}
