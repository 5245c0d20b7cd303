#include "tools/hil/bench.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/json.h"
#include "common/number.h"
#include "common/thread.h"
#include "controller/daemon/daemon.h"
#include "tools/sim/faults.h"
#include "tools/sim/rig.h"
#include "tools/sim/server.h"

enum { SERVER_WAKE_US = 20000 };

struct bench {
    const struct scenario *scenario;
    const struct bench_options *options;
    struct verdict_sheet *sheet;
    struct server *server;
    struct plant_clock clock;
    _Atomic int64_t by_hand_ms;
    atomic_bool finished;
    pthread_mutex_t lock; /* over `devices` */
    struct sim_devices devices;

    const struct core *core; /* as of the last period; NULL while the controller is down */
    int next;                /* happening */
    int64_t clock_error_ms, down_until_ms, last_ms;
    atomic_bool stopping;
    bool crashing;
};

static int64_t now_ms(const struct bench *bench)
{
    return plant_clock_at(&bench->clock, clock_monotonic_us());
}

static void *serve(void *context)
{
    struct bench *bench = context;
    while (!bench->finished) {
        server_wait(bench->server, clock_monotonic_us() + SERVER_WAKE_US);
        pthread_mutex_lock(&bench->lock);
        devices_advance(&bench->devices, now_ms(bench));
        server_answer(bench->server, &bench->devices);
        pthread_mutex_unlock(&bench->lock);
    }
    return NULL;
}

static void send_command(struct bench *bench, struct daemon *daemon, const struct happening *happening)
{
    json_t *command = json_loads(happening->command, 0, NULL);
    json_object_update_missing_new(
        command,
        json_pack("{ss}", "expires", timestamp_text(now_ms(bench) + bench->clock_error_ms + MINUTE_MS).text));
    char *text = json_finish(command);
    struct command_result result = daemon ? daemon_command(daemon, text, strlen(text), false)
                                          : (struct command_result){.reason = "the controller was down"};
    verdict_add(bench->sheet,
                arena_printf(&bench->sheet->arena, "the command of line %d is %s", happening->line,
                             happening->refused ? "refused" : "accepted"),
                happening->line, result.accepted != happening->refused, result.reason);
    free(text);
}

static void happen(struct bench *bench, struct daemon *daemon, const struct happening *happening)
{
    struct plant *plant = bench->devices.plant;
    switch (happening->kind) {
    case HAPPENS_SERIES:
        plant_change_series(plant, happening->subject, happening->scale, happening->value);
        break;
    case HAPPENS_MACHINE:
    case HAPPENS_STORAGE:
        (happening->kind == HAPPENS_MACHINE ? plant_fault_machine : plant_fault_storage)(
            plant, happening->subject, happening->fault, happening->value);
        break;
    case HAPPENS_SOC:
        plant_set_soc(plant, happening->subject, happening->value);
        break;
    case HAPPENS_NETWORK:
        plant_connect(plant, happening->subject, !happening->fault);
        break;
    case HAPPENS_DEVICE:
        devices_fault(&bench->devices, happening->subject, happening->fault);
        break;
    case HAPPENS_CLOCK:
        bench->clock_error_ms += (int64_t)happening->value;
        if (daemon)
            daemon_step_clock(daemon, (int64_t)happening->value);
        break;
    case HAPPENS_COMMAND:
        send_command(bench, daemon, happening);
        break;
    default:
        bench->down_until_ms = bench->scenario->start_ms + happening->at_ms + happening->duration_ms;
        bench->crashing = happening->kind == HAPPENS_CRASH;
        bench->stopping = !bench->crashing;
    }
}

/* `daemon` is NULL while the controller is down. */
static void before_period(void *context, struct daemon *daemon, int64_t plant_ms)
{
    struct bench *bench = context;
    const struct scenario *scenario = bench->scenario;
    int64_t elapsed_ms = plant_ms - scenario->start_ms;
    pthread_mutex_lock(&bench->lock);
    devices_advance(&bench->devices, now_ms(bench));
    while (bench->next < scenario->happening_count && scenario->happenings[bench->next].at_ms <= elapsed_ms)
        happen(bench, daemon, &scenario->happenings[bench->next++]);
    verdict_sample(bench->sheet, bench->devices.plant, bench->core, elapsed_ms);
    pthread_mutex_unlock(&bench->lock);
    bench->last_ms = plant_ms;
    bench->stopping |= elapsed_ms >= scenario->duration_ms || *bench->options->stop;
}

static double real_value(const struct bench *bench, const struct reading *readings, int point)
{
    return point != NO_POINT && bench->scenario->real[bench->scenario->site->points[point].device]
               ? readings[point].value
               : NAN;
}

/* What real equipment does becomes part of the simulated plant, so that the simulated meters show it. */
static void follow_real_equipment(struct bench *bench, const struct reading *readings)
{
    const struct site *site = bench->scenario->site;
    struct plant *plant = bench->devices.plant;
    for (int i = 0; i < site->load_count + site->renewable_count; i++) {
        double power_kw = real_value(bench, readings,
                                     i < site->load_count ? site->loads[i].io.power
                                                          : site->renewables[i - site->load_count].io.power);
        if (!isnan(power_kw))
            plant_change_series(plant, i, 0, power_kw);
    }
    for (int i = 0; i < site->storage_count; i++) {
        double power_kw = real_value(bench, readings, site->storages[i].io.power),
               soc = real_value(bench, readings, site->storages[i].io.soc);
        if (!isnan(soc)) {
            plant_set_soc(plant, i, clamp(soc, 0, 1));
            plant_fault_storage(plant, i, FAULT_STUCK,
                                isnan(power_kw) ? bench->core->view.sent.storage_kw[i] : power_kw);
        }
    }
    for (int i = 0; i < site->machine_count; i++)
        if (bench->scenario->real[site->points[site->machines[i].run].device])
            plant_fault_machine(plant, i, FAULT_LOCAL,
                                bench->core->view.machines[i].running
                                    ? fmax(1e-3, bench->core->view.machines[i].measured[0].output_kw)
                                    : 0);
    for (int i = 0; i < site->network_count; i++)
        if (!isnan(real_value(bench, readings, site->networks[i].io.connected)))
            plant_connect(plant, i, !bench->core->view.networks[i].open);
}

static bool after_period(void *context, const struct core *core, const struct reading *readings)
{
    struct bench *bench = context;
    bench->core = core;
    pthread_mutex_lock(&bench->lock);
    if (bench->scenario->any_real)
        follow_real_equipment(bench, readings);
    pthread_mutex_unlock(&bench->lock);
    return !bench->crashing;
}

static bool is_over(const struct bench *bench)
{
    return bench->last_ms - bench->scenario->start_ms >= bench->scenario->duration_ms || *bench->options->stop;
}

static void run_controller(struct bench *bench, struct site *site, const char *state_dir)
{
    while (!is_over(bench)) {
        bench->stopping = bench->crashing = false;
        daemon_run(site, &(struct daemon_options){.clock = bench->clock,
                                                  .clock_error_ms = bench->clock_error_ms,
                                                  .broker_url = bench->options->broker_url,
                                                  .no_site_broker = true,
                                                  .state_dir = state_dir,
                                                  .recording = bench->options->recording,
                                                  .stop = &bench->stopping,
                                                  .hooks = {before_period, after_period, bench}});
        bench->core = NULL;
        while (!is_over(bench)) {
            int64_t next_ms = bench->last_ms + site->control.period_ms;
            bench->by_hand_ms = next_ms;
            if (next_ms >= bench->down_until_ms)
                break;
            if (!bench->clock.by_hand_ms)
                clock_sleep_until(plant_clock_monotonic_us(&bench->clock, next_ms));
            before_period(bench, NULL, next_ms);
        }
    }
}

static void remove_state(const char *folder)
{
    static const char *const files[] = {"rhems.db", "rhems.db-wal", "rhems.db-shm"};
    struct arena arena = {0};
    for (int i = 0; i < COUNT_OF(files); i++)
        unlink(arena_printf(&arena, "%s/%s", folder, files[i]));
    rmdir(folder);
    arena_release(&arena);
}

bool bench_run(struct scenario *scenario, const struct bench_options *options, struct verdict_sheet *sheet,
               struct diagnostics *errors)
{
    struct site *site = scenario->site;
    struct bench bench = {.scenario = scenario,
                          .options = options,
                          .sheet = sheet,
                          .by_hand_ms = scenario->start_ms,
                          .last_ms = -FOREVER_MS,
                          .lock = PTHREAD_MUTEX_INITIALIZER};
    char *state_dir =
        arena_printf(&scenario->arena, "%s/rhems-hil-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    if (!(bench.server = server_open(site, true, scenario->real, errors)))
        return false;
    if (!mkdtemp(state_dir)) {
        diagnostics_add(errors, state_dir, 0, "cannot make a folder for the controller's state: %s",
                        strerror(errno));
        server_close(bench.server);
        return false;
    }
    rig_pace(site, scenario->speed);
    bench.clock =
        (struct plant_clock){scenario->start_ms, clock_monotonic_us(), scenario->speed ? scenario->speed : 1,
                             scenario->speed ? NULL : &bench.by_hand_ms};
    log_use_clock(&bench.clock);
    bench.devices = devices_create(site, scenario->start_ms, scenario->seed);
    pthread_t thread = thread_start(serve, &bench);
    run_controller(&bench, site, state_dir);
    bench.finished = true;
    pthread_join(thread, NULL);
    log_use_clock(&(struct plant_clock){0});
    sheet->seconds = (double)(clock_monotonic_us() - bench.clock.anchor_us) / 1e6;
    if (*options->stop)
        verdict_add(sheet, "the scenario runs to its end", 0, false, "it was interrupted");
    verdict_end(sheet);
    remove_state(state_dir);
    server_close(bench.server);
    devices_release(&bench.devices);
    return true;
}
