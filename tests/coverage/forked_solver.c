/* Saves the coverage counts of the solver's forked process. Only `make coverage` links this.
 *
 * gcov writes its counts in exit(). The solver never gets there: it ends with _exit(), or its parent kills it.
 * The linker's --wrap option sends the product's calls of fork(), _exit() and kill() here. */
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* A child that a test has stopped cannot save anything, and is killed after this time. */
enum { POLL_US = 1000, MAX_POLLS = 1000 };
enum { SAVE_AND_EXIT_SIGNAL = SIGUSR2 };

void save_counts(void) __asm__("__gcov_dump");
void reset_counts(void) __asm__("__gcov_reset");

pid_t real_fork(void) __asm__("__real_fork");
_Noreturn void real_exit(int status) __asm__("__real__exit");
int real_kill(pid_t process, int number) __asm__("__real_kill");

pid_t fork_with_own_counts(void) __asm__("__wrap_fork");
_Noreturn void save_and_exit(int status) __asm__("__wrap__exit");
int kill_after_saving(pid_t process, int number) __asm__("__wrap_kill");

_Noreturn void save_and_exit(int status)
{
    /* A request to save must not cut short a saving that is under way. */
    signal(SAVE_AND_EXIT_SIGNAL, SIG_IGN);

    /* As a signal handler this may hang in a lock. SIGKILL then follows. */
    save_counts();     // NOLINT(bugprone-signal-handler)
    real_exit(status); // NOLINT(bugprone-signal-handler)
}

static void on_request_to_save(int number)
{
    (void)number;
    save_and_exit(0);
}

pid_t fork_with_own_counts(void)
{
    pid_t child = real_fork();
    if (child != 0)
        return child;

    /* The parent saves what was counted before the fork. */
    reset_counts();

    sigset_t request;
    sigemptyset(&request);
    sigaddset(&request, SAVE_AND_EXIT_SIGNAL);
    signal(SAVE_AND_EXIT_SIGNAL, on_request_to_save);
    sigprocmask(SIG_UNBLOCK, &request, NULL);
    return 0;
}

/* The child is left for the product to reap. */
static void wait_for_end(pid_t child)
{
    for (int poll = 0; poll < MAX_POLLS; poll++) {
        siginfo_t ended = {0};
        int result = waitid(P_PID, (id_t)child, &ended, WEXITED | WNOHANG | WNOWAIT);
        if (result != 0 || ended.si_pid == child)
            return;

        usleep(POLL_US);
    }
}

int kill_after_saving(pid_t process, int number)
{
    if (number == SIGKILL) {
        real_kill(process, SAVE_AND_EXIT_SIGNAL);
        wait_for_end(process);
    }
    return real_kill(process, number);
}
