#include "common/log.h"

#include <poll.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/number.h"
#include "common/timestamp.h"

static struct plant_clock simulated_clock;
static enum log_level least_level;
static atomic_int dropped_lines;

void log_use_clock(const struct plant_clock *clock)
{
    simulated_clock = *clock;
}

void log_set_least_level(enum log_level level)
{
    least_level = level;
}

/* systemd names the stream that it has connected to the journal, which keeps the time and the priority itself. */
static bool goes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    char ours[48];
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    snprintf(ours, sizeof ours, "%llu:%llu", (unsigned long long)status.st_dev, (unsigned long long)status.st_ino);
    return !strcmp(stream, ours);
}

void log_message(enum log_level level, const char *format, ...)
{
    if (level < least_level)
        return;
    static const char *const level_names[] = {"info", "warning", "error"};
    static const int priorities[] = {6, 4, 3};
    char message[600], note[40] = "", line[720];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    int dropped = atomic_exchange(&dropped_lines, 0);
    if (dropped)
        snprintf(note, sizeof note, " (%d earlier lines dropped)", dropped);
    int64_t now_ms =
        simulated_clock.speed ? plant_clock_at(&simulated_clock, clock_monotonic_us()) : clock_utc_ms();
    int length = goes_to_journal() ? snprintf(line, sizeof line, "<%d>%s%s\n", priorities[level], message, note)
                                   : snprintf(line, sizeof line, "%s %s: %s%s\n",
                                              timestamp_text(floor_to(now_ms, SECOND_MS)).text, level_names[level],
                                              message, note);
    struct pollfd out = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&out, 1, 0) != 1 || write(STDERR_FILENO, line, (size_t)length) < 0)
        atomic_fetch_add(&dropped_lines, dropped + 1);
}
