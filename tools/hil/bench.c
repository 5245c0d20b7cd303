#include "tools/hil/bench.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"
#include "common/thread.h"
#include "controller/daemon/daemon.h"
#include "tools/hil/real_equipment.h"
#include "tools/hil/state_dir.h"
#include "tools/sim/faults.h"
#include "tools/sim/rig.h"
#include "tools/sim/server.h"
#include "tools/sim/summary.h"
#include "tools/sim/table.h"

/* The server's thread wakes this often, to see whether the run is over. */
enum { SERVER_WAKE_US = 20000 };

#define COMMAND_LIFETIME_MS MINUTE_MS

/* Even a very busy computer lets the simulator answer within this real time. */
#define PATIENT_TIMEOUT_MS (10 * SECOND_MS)

struct bench {
    const struct scenario *scenario;
    const struct bench_options *options;
    struct verdict *verdict;

    /* A scenario without a speed has a stepped clock, which moves on as soon as a period's work is done. */
    struct plant_clock clock;
    _Atomic int64_t stepped_time_ms;

    /* The simulator, which both threads use. */
    struct server *server;
    struct sim_devices devices;
    pthread_mutex_t devices_lock;
    atomic_bool finished;

    /* The timeline. */
    int next_action;
    int64_t last_period_ms;
    int64_t rows_printed;

    /* The controller under test. */
    const struct core *core; /* as of the last period; NULL while the controller is down */
    int64_t clock_error_ms;
    int64_t restart_at_ms;
    atomic_bool stop_requested;
    bool crash_requested;
};

static int64_t now_ms(const struct bench *bench)
{
    return plant_clock_at(&bench->clock, clock_monotonic_us());
}

static bool is_over(const struct bench *bench)
{
    int64_t elapsed_ms = bench->last_period_ms - bench->scenario->start_ms;
    return elapsed_ms >= bench->scenario->duration_ms || *bench->options->stop;
}

static void *serve_devices(void *context)
{
    struct bench *bench = context;

    while (!bench->finished) {
        server_wait(bench->server, clock_monotonic_us() + SERVER_WAKE_US);

        pthread_mutex_lock(&bench->devices_lock);
        devices_advance(&bench->devices, now_ms(bench));
        server_answer(bench->server, &bench->devices);
        pthread_mutex_unlock(&bench->devices_lock);
    }
    return NULL;
}

/* Gives the command an expiry by the controller's clock, unless it has one. The caller frees the text. */
static char *command_text(const struct bench *bench, const struct action *action)
{
    int64_t expires_ms = now_ms(bench) + bench->clock_error_ms + COMMAND_LIFETIME_MS;

    json_t *command = json_loads(action->command, 0, NULL);
    json_object_update_missing_new(command, json_pack("{ss}", "expires", timestamp_text(expires_ms).text));
    return json_finish(command);
}

/* Each command is also a check: that it is accepted or refused as the scenario expects. */
static void send_command(struct bench *bench, struct daemon *daemon, const struct action *action)
{
    struct command_result result = {.reason = "the controller was down"};
    if (daemon) {
        char *text = command_text(bench, action);
        result = daemon_command(daemon, text, strlen(text), false);
        free(text);
    }

    const char *expected = action->expect_refusal ? "refused" : "accepted";
    const char *title =
        arena_printf(&bench->verdict->arena, "the command of line %d is %s", action->line, expected);
    bool as_expected = result.accepted != action->expect_refusal;
    verdict_add(bench->verdict, title, action->line, as_expected, result.reason);
}

static void take_controller_down(struct bench *bench, const struct action *action)
{
    bench->restart_at_ms = bench->scenario->start_ms + action->at_ms + action->duration_ms;
    bench->crash_requested = action->kind == ACTION_CRASH_CONTROLLER;
    bench->stop_requested = action->kind == ACTION_STOP_CONTROLLER;
}

static void change_imperfections(struct plant *plant, const struct imperfection_changes *changes)
{
    for (int i = 0; i < changes->count; i++) {
        const struct imperfection_change *change = &changes->items[i];
        struct imperfections imperfections = plant_imperfections(plant, change->kind, change->index);

        imperfections_set(&imperfections, change->key, change->value);
        plant_set_imperfections(plant, change->kind, change->index, &imperfections);
    }
}

/* Timeouts are in real time. On the stepped clock, the controller therefore waits for any device that will answer,
 * so that a busy computer cannot change the run. No request is under way between two periods. */
static void fit_timeout(struct bench *bench, int index)
{
    if (bench->scenario->speed != 0)
        return;

    const struct sim_device *device = &bench->devices.devices[index];
    bool may_time_out = device->fault == DEVICE_DEAD || device->fault == DEVICE_SILENT ||
                        device->fault == DEVICE_LATE || device->fault == DEVICE_NONSENSE;

    int64_t patient_ms = max_i64(device->timeout_ms, PATIENT_TIMEOUT_MS);
    bench->scenario->site->devices[index].timeout_ms = may_time_out ? device->timeout_ms : patient_ms;
}

static void perform_action(struct bench *bench, struct daemon *daemon, const struct action *action)
{
    struct plant *plant = bench->devices.plant;

    switch (action->kind) {
    case ACTION_CHANGE_SERIES:
        plant_change_series(plant, action->target, action->scale, action->added_kw);
        break;
    case ACTION_MACHINE_FAULT:
        plant_fault_machine(plant, action->target, action->fault, action->power_kw);
        break;
    case ACTION_STORAGE_FAULT:
        plant_fault_storage(plant, action->target, action->fault, action->power_kw);
        break;
    case ACTION_SET_SOC:
        plant_set_soc(plant, action->target, action->soc);
        break;
    case ACTION_NETWORK_FAULT:
        plant_connect(plant, action->target, action->fault == 0);
        break;
    case ACTION_DEVICE_FAULT:
        devices_set_fault(&bench->devices, action->target, action->fault);
        fit_timeout(bench, action->target);
        break;
    case ACTION_OVERRIDE_POINT:
        devices_override(&bench->devices, action->target, action->override);
        break;
    case ACTION_STEP_CLOCK:
        bench->clock_error_ms += action->clock_step_ms;
        if (daemon)
            daemon_step_clock(daemon, action->clock_step_ms);
        break;
    case ACTION_CRASH_CONTROLLER:
    case ACTION_STOP_CONTROLLER:
        take_controller_down(bench, action);
        break;
    case ACTION_SEND_COMMAND:
        send_command(bench, daemon, action);
        break;
    case ACTION_SET_IMPERFECTIONS:
        change_imperfections(plant, &action->imperfections);
        break;
    }
}

/* Before its first period, the controller does not know the time, and refuses every command. */
static bool is_too_early(const struct bench *bench, const struct daemon *daemon, const struct action *action)
{
    bool is_starting = daemon && !bench->core;

    return is_starting && action->kind == ACTION_SEND_COMMAND && !action->expect_refusal;
}

static void perform_due_actions(struct bench *bench, struct daemon *daemon, int64_t elapsed_ms)
{
    const struct scenario *scenario = bench->scenario;

    while (bench->next_action < scenario->action_count) {
        const struct action *action = &scenario->actions[bench->next_action];
        if (action->at_ms > elapsed_ms || is_too_early(bench, daemon, action))
            return;

        perform_action(bench, daemon, action);
        bench->next_action++;
    }
}

static void print_due_row(struct bench *bench, int64_t elapsed_ms)
{
    const struct bench_options *options = bench->options;
    if (options->row_every_ms == FOREVER_MS || elapsed_ms < bench->rows_printed * options->row_every_ms)
        return;

    bool with_seconds = options->row_every_ms % MINUTE_MS != 0;
    sim_table_row(bench->scenario->site, plant_view(bench->devices.plant), bench->rows_printed, with_seconds,
                  options->table);
    bench->rows_printed++;
}

/* The daemon calls this before each period. While the controller is down the bench does, with `daemon` NULL. */
static void before_period(void *context, struct daemon *daemon, int64_t plant_ms)
{
    struct bench *bench = context;
    int64_t elapsed_ms = plant_ms - bench->scenario->start_ms;

    pthread_mutex_lock(&bench->devices_lock);
    devices_advance(&bench->devices, now_ms(bench));
    perform_due_actions(bench, daemon, elapsed_ms);
    verdict_sample(bench->verdict, bench->devices.plant, bench->core, elapsed_ms);
    print_due_row(bench, elapsed_ms);
    pthread_mutex_unlock(&bench->devices_lock);

    bench->last_period_ms = plant_ms;
    if (is_over(bench))
        bench->stop_requested = true;
}

/* Returning false ends the daemon as a crash would. */
static bool after_period(void *context, const struct core *core, const struct reading *readings)
{
    struct bench *bench = context;
    bench->core = core;

    pthread_mutex_lock(&bench->devices_lock);
    if (bench->scenario->any_real)
        real_equipment_mirror(bench->scenario, core, readings, bench->devices.plant);
    pthread_mutex_unlock(&bench->devices_lock);

    return !bench->crash_requested;
}

/* Returns when the controller has stopped or crashed. False if another rhems is using the state folder. */
static bool run_controller(struct bench *bench, const char *state_dir)
{
    struct daemon_options options = {
        .shadow = bench->scenario->shadow,
        .clock = bench->clock,
        .clock_error_ms = bench->clock_error_ms,
        .broker_url = bench->options->broker_url,
        .no_site_broker = true,
        .state_dir = state_dir,
        .recording = bench->options->recording,
        .stop = &bench->stop_requested,
        .hooks = {.before_period = before_period, .after_period = after_period, .context = bench},
    };

    bench->stop_requested = false;
    bench->crash_requested = false;
    bool ran = daemon_run(bench->scenario->site, &options);
    bench->core = NULL;
    return ran;
}

/* Keeps the plant and the timeline going until the controller is due to restart. */
static void run_without_controller(struct bench *bench)
{
    while (!is_over(bench)) {
        int64_t period_start_ms = bench->last_period_ms + bench->scenario->site->control.period_ms;
        bench->stepped_time_ms = period_start_ms;
        if (period_start_ms >= bench->restart_at_ms)
            return;

        if (bench->scenario->speed != 0)
            clock_sleep_until(plant_clock_monotonic_us(&bench->clock, period_start_ms));
        before_period(bench, NULL, period_start_ms);
    }
}

static void start_clock(struct bench *bench)
{
    const struct scenario *scenario = bench->scenario;

    bench->stepped_time_ms = scenario->start_ms;
    bench->clock = (struct plant_clock){
        .start_ms = scenario->start_ms,
        .anchor_us = clock_monotonic_us(),
        .speed = scenario->speed,
    };

    if (scenario->speed == 0) {
        bench->clock.speed = 1;
        bench->clock.manual_ms = &bench->stepped_time_ms;
    }
}

static void run_timeline(struct bench *bench, const char *state_dir, struct diagnostics *errors)
{
    const struct scenario *scenario = bench->scenario;

    start_clock(bench);
    log_use_clock(&bench->clock);
    bench->devices = devices_create(scenario->site, scenario->start_ms, scenario->seed);
    for (int i = 0; i < scenario->site->device_count; i++)
        fit_timeout(bench, i);
    if (scenario->has_local_controls)
        plant_begin_local_controls(bench->devices.plant);
    pthread_t server_thread = thread_start(serve_devices, bench);

    while (!is_over(bench)) {
        if (!run_controller(bench, state_dir)) {
            diagnostics_add(errors, state_dir, 0, "another rhems is running on the state in this folder");
            break;
        }
        run_without_controller(bench);
    }

    bench->finished = true;
    pthread_join(server_thread, NULL);
    bench->verdict->counters =
        counters_list(&bench->verdict->arena, scenario->site, plant_audit(bench->devices.plant));
    bench->verdict->audit = summary_json(scenario->site, plant_audit(bench->devices.plant));
    devices_release(&bench->devices);
    log_use_clock(&(struct plant_clock){0});

    bench->verdict->real_seconds = (double)(clock_monotonic_us() - bench->clock.anchor_us) / 1e6;
}

bool bench_run(struct scenario *scenario, const struct bench_options *options, struct verdict *verdict,
               struct diagnostics *errors)
{
    struct server *server = server_open(scenario->site, true, scenario->real, errors);
    if (!server)
        return false;

    const char *state_dir = NULL;
    if (options->state_dir)
        state_dir = state_dir_open(options->state_dir, errors);
    else
        state_dir = state_dir_make(&scenario->arena, errors);
    if (!state_dir) {
        server_close(server);
        return false;
    }

    struct bench bench = {
        .scenario = scenario,
        .options = options,
        .verdict = verdict,
        .server = server,
        .devices_lock = PTHREAD_MUTEX_INITIALIZER,
        .last_period_ms = -FOREVER_MS,
    };
    rig_pace(scenario->site, scenario->speed);
    run_timeline(&bench, state_dir, errors);

    if (*options->stop)
        verdict_add(verdict, "the scenario runs to its end", 0, false, "it was interrupted");
    verdict_end(verdict);

    if (!options->state_dir)
        state_dir_remove(&scenario->arena, state_dir);
    server_close(server);
    return errors->count == 0;
}
