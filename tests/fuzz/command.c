/* Any bytes get an answer, a refusal changes nothing, and the core steps on. */
#include <stdlib.h>

#include "config/wiring.h"
#include "tests/fuzz/target.h"
#include "tools/backtest/loop.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static struct site *site;
    if (!site) {
        site = site_load("config/examples/lab.yaml", &(struct diagnostics){0});
        wiring_complete(site);
    }
    static struct closed_loop loop;
    if (!loop.core) {
        loop = closed_loop_create(site, (struct core_options){.rules_only = true}, timestamp_of_date(2026, 3, 9));
        closed_loop_run(&loop, SECOND_MS);
    }
    uint64_t before = core_fingerprint(loop.core);
    struct command_result result = core_command(loop.core, (const char *)bytes, size, false);
    if (!*result.reason || (!result.accepted && core_fingerprint(loop.core) != before))
        abort();
    alarms_clear_events(core_alarms(loop.core));
    if (result.accepted) {
        closed_loop_run(&loop, 3 * SECOND_MS);
        closed_loop_release(&loop);
        loop.core = NULL;
    }
    return 0;
}
