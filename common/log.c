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

/* A line has room for the longest message, with its stamp and a note of dropped lines. */
enum { MESSAGE_SIZE = 600, LINE_SIZE = MESSAGE_SIZE + 120 };

static const struct {
    const char *name;
    int syslog_priority;
} levels[] = {
    [LOG_INFO] = {"info", 6},
    [LOG_WARNING] = {"warning", 4},
    [LOG_ERROR] = {"error", 3},
};

static struct plant_clock simulated_clock; /* its speed is 0 until it is set */
static enum log_level min_level;
static atomic_int dropped_lines;

void log_use_clock(const struct plant_clock *clock)
{
    simulated_clock = *clock;
}

void log_set_min_level(enum log_level level)
{
    min_level = level;
}

/* systemd sets JOURNAL_STREAM to the device and inode of the stream that it has connected to the journal. */
static bool stderr_is_journal(void)
{
    const char *journal_id = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!journal_id || fstat(STDERR_FILENO, &status) != 0)
        return false;

    char stderr_id[48];
    snprintf(stderr_id, sizeof stderr_id, "%llu:%llu", (unsigned long long)status.st_dev,
             (unsigned long long)status.st_ino);
    return strcmp(journal_id, stderr_id) == 0;
}

static int64_t log_time_ms(void)
{
    if (simulated_clock.speed != 0)
        return plant_clock_at(&simulated_clock, clock_monotonic_us());

    return clock_utc_ms();
}

/* Returns the line's length. */
static int format_line(char line[LINE_SIZE], enum log_level level, const char *message, int dropped_count)
{
    char note[40] = "";
    if (dropped_count > 0)
        snprintf(note, sizeof note, " (%d earlier lines dropped)", dropped_count);

    /* The journal adds its own time stamp. */
    if (stderr_is_journal())
        return snprintf(line, LINE_SIZE, "<%d>%s%s\n", levels[level].syslog_priority, message, note);

    struct time_text stamp = timestamp_text(floor_to(log_time_ms(), SECOND_MS));
    return snprintf(line, LINE_SIZE, "%s %s: %s%s\n", stamp.text, levels[level].name, message, note);
}

static bool write_without_waiting(const char *line, int length)
{
    struct pollfd out = {.fd = STDERR_FILENO, .events = POLLOUT};
    bool is_ready = poll(&out, 1, 0) == 1;
    if (!is_ready)
        return false;

    return write(STDERR_FILENO, line, (size_t)length) >= 0;
}

void log_message(enum log_level level, const char *format, ...)
{
    if (level < min_level)
        return;

    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    char line[LINE_SIZE];
    int dropped_count = atomic_exchange(&dropped_lines, 0);
    int length = format_line(line, level, message, dropped_count);

    bool written = write_without_waiting(line, length);
    if (!written)
        atomic_fetch_add(&dropped_lines, dropped_count + 1);
}
