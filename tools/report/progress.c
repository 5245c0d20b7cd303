#include "tools/report/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "common/clock.h"

#define ERASE_TO_END_OF_LINE "\033[K"

enum { TERMINAL_INTERVAL_US = 250000, LOG_INTERVAL_US = 10000000 };

/* A longer time is given in minutes. */
enum { MAX_SHOWN_SECONDS = 120 };

struct progress progress_begin(const char *job)
{
    int64_t now_us = clock_monotonic_us();
    struct progress progress = {
        .job = job,
        .began_us = now_us,
        .shown_us = now_us,
        .on_terminal = isatty(STDERR_FILENO),
    };

    fprintf(stderr, "%s%s", job, progress.on_terminal ? "" : "\n");
    return progress;
}

static void print_progress(const struct progress *progress, double share, double remaining_s)
{
    double remaining = remaining_s;
    const char *unit = "s";
    if (remaining_s > MAX_SHOWN_SECONDS) {
        remaining = remaining_s / 60;
        unit = "min";
    }

    const char *line_start = progress->on_terminal ? "\r" : "";
    const char *line_end = progress->on_terminal ? ERASE_TO_END_OF_LINE : "\n";
    fprintf(stderr, "%s%s: %.0f %%, about %.0f %s left%s", line_start, progress->job, 100 * fmin(share, 1),
            remaining, unit, line_end);
}

void progress_show(struct progress *progress, double share)
{
    int64_t now_us = clock_monotonic_us();
    int64_t interval_us = progress->on_terminal ? TERMINAL_INTERVAL_US : LOG_INTERVAL_US;
    if (now_us - progress->shown_us < interval_us || share <= 0)
        return;

    double elapsed_s = (double)(now_us - progress->began_us) / 1e6;
    double remaining_s = fmax(0, elapsed_s * (1 - share) / share);
    print_progress(progress, share, remaining_s);
    progress->shown_us = now_us;
}

void progress_end(const struct progress *progress)
{
    if (progress->on_terminal)
        fputs("\r" ERASE_TO_END_OF_LINE, stderr);
}
