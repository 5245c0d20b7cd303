#include "milp/isolation.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/number.h"

enum { CANCEL_CHECK_MS = 20, PIPE_FD = 3, BACKGROUND_NICENESS = 10, WAITS_TO_DEADLOCK = 10 };

static void become_solver(const struct isolation *isolation, int pipe_fd)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "rhems-solver");
    /* Ctrl-C reaches the whole process group; the parent decides what it means. */
    signal(SIGINT, SIG_IGN);
    /* A handler of the parent's must not carry a crashed solver on into the parent's work. */
    const int fatal[] = {SIGTERM, SIGSEGV, SIGBUS, SIGILL, SIGFPE};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        signal(fatal[i], SIG_DFL);
    if (isolation->background)
        setpriority(PRIO_PROCESS, 0, BACKGROUND_NICENESS);
    /* Inherited sockets would keep the parent's connections open, and lp_solve may print. */
    dup2(pipe_fd, PIPE_FD);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    closefrom(PIPE_FD + 1);
}

void isolation_start(struct isolation *isolation, void (*solve)(void *context), void *context,
                     struct solver_failure *failure)
{
    int ends[2] = {-1, -1};
    *failure = (struct solver_failure){0};
    isolation->child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (isolation->child == 0) {
        become_solver(isolation, ends[1]);
        solve(context);
        _exit(0);
    }
    if (isolation->child < 0)
        snprintf(failure->reason, sizeof failure->reason, "the solver cannot be started: %s", strerror(errno));
    close(ends[1]);
    isolation->fd = ends[0];
}

void isolation_send(const void *data, size_t size)
{
    for (const char *next = data; size;) {
        ssize_t written = write(PIPE_FD, next, size);
        if (written < 0 && errno != EINTR)
            _exit(1);
        next += written > 0 ? written : 0;
        size -= written > 0 ? (size_t)written : 0;
    }
}

/* A search never sleeps while its pipe is empty, unless it waits for a lock that another thread held at the fork.
 * The address sanitizer's allocator has such locks. */
static bool is_deadlocked(struct isolation *isolation)
{
    char path[40], line[128] = "";
    snprintf(path, sizeof path, "/proc/%d/stat", (int)isolation->child);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    bool asleep = file >= 0 && read(file, line, sizeof line - 1) > 0 && strstr(line, ") S ");
    if (file >= 0)
        close(file);
    isolation->waits_asleep = asleep ? isolation->waits_asleep + 1 : 0;
    return isolation->waits_asleep >= WAITS_TO_DEADLOCK;
}

bool isolation_receive(struct isolation *isolation, void *data, size_t size)
{
    for (char *next = data; size;) {
        int64_t left_us = isolation->deadline_us - clock_monotonic_us();
        if (isolation->child < 0 || left_us <= 0 || (isolation->cancel && *isolation->cancel))
            return false;
        struct pollfd pipe_end = {.fd = isolation->fd, .events = POLLIN};
        if (poll(&pipe_end, 1, (int)min_i64(left_us / 1000 + 1, CANCEL_CHECK_MS)) <= 0) {
            if (!isolation->threaded && is_deadlocked(isolation))
                return false;
            continue;
        }
        isolation->waits_asleep = 0;
        ssize_t got = read(isolation->fd, next, size);
        isolation->ended = got == 0 || (got < 0 && errno != EINTR);
        if (isolation->ended)
            return false;
        next += got > 0 ? got : 0;
        size -= got > 0 ? (size_t)got : 0;
    }
    return true;
}

bool isolation_end(struct isolation *isolation, struct solver_failure *failure)
{
    int status = 0;
    if (isolation->child > 0 && !isolation->ended)
        kill(isolation->child, SIGKILL);
    while (isolation->child > 0 && waitpid(isolation->child, &status, 0) < 0 && errno == EINTR)
        continue;
    close(isolation->fd);
    if (isolation->ended && status != 0)
        snprintf(failure->reason, sizeof failure->reason, "the solver died: %s",
                 WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exited with an error");
    return isolation->waits_asleep >= WAITS_TO_DEADLOCK;
}
