/* A recording holds everything that goes into a core, and the setpoints that came out, as lines of JSON. Played
 * into another core, the lines must give the same setpoints. */
#ifndef RHEMS_CONTROLLER_PERSIST_RECORDING_H
#define RHEMS_CONTROLLER_PERSIST_RECORDING_H

#include "controller/core/core.h"

/* Each of these returns one line, which the caller frees. */

/* The arguments are those of core_create() and core_resume(). */
char *recording_start(const struct site *site, struct core_options options, int64_t start_ms, json_t *snapshot,
                      json_t *plan);

/* As much of the loads' and renewables' history as the rules look at. */
char *recording_history(const struct records *records);

char *recording_step(const struct core *core, const struct reading *readings);
char *recording_shift(int64_t by_ms);
char *recording_command(const char *text, size_t length, bool retained);
char *recording_plan_begun(void);
char *recording_plan_finished(const struct plan_job *job);

/* It starts as {.site = ...}. The site takes on the timing of the recorded run. */
struct replay {
    struct site *site;
    struct core *core;
    int *columns; /* by point: its place in the recording's lists */
    int64_t periods, plans, differences;
    char first_difference[320];
};

/* Returns NULL, or why the line cannot be played. */
const char *replay_line(struct replay *replay, const char *line);
void replay_release(struct replay *replay);

#endif
