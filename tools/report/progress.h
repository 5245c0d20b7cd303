/* How far a long job has come, on standard error: one line on a terminal, and elsewhere a line every so often. */
#ifndef RHEMS_TOOLS_REPORT_PROGRESS_H
#define RHEMS_TOOLS_REPORT_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    const char *job;
    int64_t began_us, shown_us;
    bool terminal;
};

struct progress progress_begin(const char *job);
void progress_show(struct progress *progress, double share);
void progress_end(const struct progress *progress);

#endif
