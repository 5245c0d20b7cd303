#include "milp/planner.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/number.h"
#include "milp/model/formulation.h"
#include "milp/search/search.h"
#include "milp/verify/verify.h"

enum { GRACE_US = 30000, CANCEL_CHECK_MS = 20, PIPE_FD = 3, BACKGROUND_NICENESS = 10, WAITS_TO_DEADLOCK = 10 };

/* The search's side: each better plan goes down the pipe as its header and then its values. */

struct sender {
    const struct formulation *formulation;
    struct plan *plan;
};

static void write_all(const void *data, size_t size)
{
    for (const char *next = data; size;) {
        ssize_t written = write(PIPE_FD, next, size);
        if (written < 0 && errno != EINTR)
            _exit(1);
        next += written > 0 ? written : 0;
        size -= written > 0 ? (size_t)written : 0;
    }
}

static void send_plan(void *context, const double *values, const double *duals, double bound)
{
    struct sender *sender = context;
    formulation_extract(sender->formulation, values, duals, bound, sender->plan);
    write_all(&sender->plan->header, sizeof sender->plan->header);
    write_all(sender->plan->values, sender->plan->value_count * sizeof(double));
}

static _Noreturn void run_search(const struct problem *problem, const struct planner_settings *settings,
                                 int64_t deadline_us, int pipe_fd)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "rhems-solver");
    /* Ctrl-C reaches the whole process group; the parent decides what it means. */
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_DFL);
    if (settings->background)
        setpriority(PRIO_PROCESS, 0, BACKGROUND_NICENESS);
    /* Inherited sockets would keep the parent's connections open, and lp_solve may print. */
    dup2(pipe_fd, PIPE_FD);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    closefrom(PIPE_FD + 1);

    struct formulation *formulation = formulation_create(problem);
    struct sender sender = {formulation, plan_create(problem)};
    struct search_settings search = {deadline_us, settings->work_limit ? settings->work_limit : INT64_MAX,
                                     settings->patience ? settings->patience : INT64_MAX / 1024,
                                     settings->stop_gap};
    search_run(formulation_model(formulation), &search, send_plan, &sender);
    _exit(0);
}

/* The caller's side. */

struct receiver {
    int fd;
    int64_t deadline_us;
    const atomic_bool *cancel;
    pid_t child;
    int waits_asleep;
    bool ended; /* the search closed the pipe */
};

/* A search never sleeps while its pipe is empty, unless it waits for a lock that another thread held at the fork.
 * The address sanitizer's allocator has such locks. */
static bool is_deadlocked(struct receiver *receiver)
{
    char path[40], line[128] = "";
    snprintf(path, sizeof path, "/proc/%d/stat", (int)receiver->child);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    bool asleep = file >= 0 && read(file, line, sizeof line - 1) > 0 && strstr(line, ") S ");
    if (file >= 0)
        close(file);
    receiver->waits_asleep = asleep ? receiver->waits_asleep + 1 : 0;
    return receiver->waits_asleep >= WAITS_TO_DEADLOCK;
}

static bool read_all(struct receiver *receiver, void *data, size_t size)
{
    for (char *next = data; size;) {
        int64_t left_us = receiver->deadline_us - clock_monotonic_us();
        if (left_us <= 0 || (receiver->cancel && *receiver->cancel))
            return false;
        struct pollfd pipe_end = {.fd = receiver->fd, .events = POLLIN};
        if (poll(&pipe_end, 1, (int)min_i64(left_us / 1000 + 1, CANCEL_CHECK_MS)) <= 0) {
            if (is_deadlocked(receiver))
                return false;
            continue;
        }
        receiver->waits_asleep = 0;
        ssize_t got = read(receiver->fd, next, size);
        receiver->ended = got == 0 || (got < 0 && errno != EINTR);
        if (receiver->ended)
            return false;
        next += got > 0 ? got : 0;
        size -= got > 0 ? (size_t)got : 0;
    }
    return true;
}

static struct plan *receive_best(struct receiver *receiver, const struct problem *problem,
                                 const struct planner_settings *settings, int64_t began_us,
                                 struct planner_failure *failure)
{
    struct plan *best = NULL;
    for (;;) {
        struct plan *plan = plan_create(problem);
        if (!read_all(receiver, &plan->header, sizeof plan->header) ||
            !read_all(receiver, plan->values, plan->value_count * sizeof(double))) {
            plan_destroy(plan);
            return best;
        }
        struct verdict verdict = plan_verify(plan);
        if (!verdict.accepted) {
            snprintf(failure->reason, sizeof failure->reason, "the checker refused a plan: %s", verdict.reason);
            plan_destroy(plan);
            continue;
        }
        plan->seconds = (double)(clock_monotonic_us() - began_us) / 1e6;
        plan->optimal = plan->cost - plan->header.bound <= fmax(settings->gap, 3e-6) * fmax(1, fabs(plan->cost));
        if (settings->progress)
            settings->progress(settings->context, plan);
        plan_destroy(best);
        best = plan;
    }
}

static struct plan *search_once(const struct problem *problem, const struct planner_settings *settings,
                                int64_t began_us, struct planner_failure *failure, bool *deadlocked)
{
    int64_t deadline_us = began_us + 1000 * settings->time_limit_ms;
    int ends[2] = {-1, -1}, status = 0;
    *failure = (struct planner_failure){0};
    pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (child == 0)
        run_search(problem, settings, deadline_us, ends[1]);
    if (child < 0)
        snprintf(failure->reason, sizeof failure->reason, "the solver cannot be started: %s", strerror(errno));
    close(ends[1]);
    struct receiver receiver = {ends[0], deadline_us + GRACE_US, settings->cancel, child, 0, false};
    struct plan *best = child > 0 ? receive_best(&receiver, problem, settings, began_us, failure) : NULL;
    if (child > 0 && !receiver.ended)
        kill(child, SIGKILL);
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    close(ends[0]);
    *deadlocked = receiver.waits_asleep >= WAITS_TO_DEADLOCK;

    if (receiver.ended && status != 0)
        snprintf(failure->reason, sizeof failure->reason, "the solver died: %s",
                 WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exited with an error");
    else if (!best && !*failure->reason)
        snprintf(failure->reason, sizeof failure->reason, "the solver found no plan in %s",
                 duration_text(settings->time_limit_ms).text);
    if (best)
        best->seconds = (double)(clock_monotonic_us() - began_us) / 1e6;
    return best;
}

struct plan *planner_solve(const struct problem *problem, const struct planner_settings *settings,
                           struct planner_failure *failure)
{
    enum { ATTEMPTS = 5 };
    int64_t began_us = clock_monotonic_us();
    struct plan *plan = NULL;
    bool deadlocked = true;
    for (int attempt = 0; attempt < ATTEMPTS && deadlocked; attempt++) {
        plan_destroy(plan);
        plan = search_once(problem, settings, began_us, failure, &deadlocked);
    }
    return plan;
}
