#include "tools/report/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "common/clock.h"

enum { TERMINAL_EVERY_US = 250000, LOG_EVERY_US = 10000000 };

struct progress progress_begin(const char *job)
{
    struct progress progress = {job, clock_monotonic_us(), 0, isatty(STDERR_FILENO)};
    progress.shown_us = progress.began_us;
    fprintf(stderr, "%s%s", job, progress.terminal ? "" : "\n");
    return progress;
}

void progress_show(struct progress *progress, double share)
{
    int64_t now_us = clock_monotonic_us();
    if (now_us - progress->shown_us < (progress->terminal ? TERMINAL_EVERY_US : LOG_EVERY_US) || share <= 0)
        return;
    progress->shown_us = now_us;
    double left_s = fmax(0, (double)(now_us - progress->began_us) / 1e6 * (1 - share) / share);
    fprintf(stderr, "%s%s: %.0f %%, about %.0f %s left%s", progress->terminal ? "\r" : "", progress->job,
            100 * fmin(share, 1), left_s > 120 ? left_s / 60 : left_s, left_s > 120 ? "min" : "s",
            progress->terminal ? "\033[K" : "\n");
}

void progress_end(const struct progress *progress)
{
    if (progress->terminal)
        fputs("\r\033[K", stderr);
}
