/* Shows on standard error how far a long job has come. On a terminal it keeps rewriting one line. In a log it adds
 * a line now and then. */
#ifndef RHEMS_TOOLS_REPORT_PROGRESS_H
#define RHEMS_TOOLS_REPORT_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    const char *job;
    int64_t began_us, shown_us; /* monotonic */
    bool on_terminal;
};

struct progress progress_begin(const char *job);

/* `share` is the part of the job that is done, from 0 to 1. This may be called as often as is convenient. */
void progress_show(struct progress *progress, double share);

/* Erases the line from a terminal. */
void progress_end(const struct progress *progress);

#endif
