#include "tools/cli/signals.h"

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

static atomic_bool stop_requested;
static atomic_bool reload_requested;

static void request_stop(int signal_number)
{
    (void)signal_number;
    stop_requested = true;
}

static void request_reload(int signal_number)
{
    (void)signal_number;
    reload_requested = true;
}

const atomic_bool *catch_stop_signals(void)
{
    struct sigaction action = {.sa_handler = request_stop};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);

    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return &stop_requested;
}

atomic_bool *catch_reload_signal(void)
{
    struct sigaction action = {.sa_handler = request_reload};
    sigaction(SIGHUP, &action, NULL);

    return &reload_requested;
}
