/* Judges a daemon's status, for people and for monitoring. docs/status.md gives the rules. */
#ifndef RHEMS_TOOLS_STATUS_HEALTH_H
#define RHEMS_TOOLS_STATUS_HEALTH_H

#include "common/memory.h"
#include "io/status/client.h"

/* The first three have the numbers that a monitoring plugin exits with. */
enum health_level { HEALTH_OK, HEALTH_WARNING, HEALTH_CRITICAL, HEALTH_STOPPED, HEALTH_UNKNOWN };

/* As in the JSON, and as the first word of the text. */
extern const char *const health_names[];
extern const char *const health_headings[];

struct health {
    enum health_level level;
    const char *summary; /* one line */
};

/* `answer` is NULL unless the daemon has answered. `path` is where it was looked for. */
struct health health_judge(struct arena *arena, enum status_outcome outcome, const json_t *answer,
                           const char *path);

/* A member's text, with a space for each control character. It is "" if there is none. */
const char *status_text_of(struct arena *arena, const json_t *object, const char *key);

/* The words for the mode in the status. */
const char *status_mode_words(struct arena *arena, const json_t *status);

#endif
