#include "tools/sim/plant/physics/island.h"

#include "tools/sim/plant/audit/rules.h"
#include "tools/sim/plant/audit/spare.h"
#include "tools/sim/plant/physics/backlog.h"

/* The forming sources trip when they are this far beyond their limits, as a share of their rating, for this long.
 */
#define TRIP_OVERLOAD_SHARE 0.05
#define TRIP_AFTER_MS (10 * SECOND_MS)

#define BLACK_START_MS (30 * SECOND_MS)

/* A black start that fails sooner than this belongs to the same blackout. */
#define MIN_LIT_MS MINUTE_MS

#define EMPTY_SOC_MARGIN 1e-6
#define COVERED_KW 1e-6

static bool machine_can_form(const struct plant *plant, int machine, int carrier)
{
    const struct unit *unit = site_unit_of(plant->site, machine);

    if (plant->carriers[carrier].has_formers)
        return unit->forms_grid && sim_main_carrier(plant, machine) == carrier;
    return unit_produces(unit, carrier);
}

static bool storage_is_forming(const struct plant *plant, int index, int carrier)
{
    const struct storage *storage = &plant->site->storages[index];
    if (storage->carrier != carrier || plant->storages[index].fault == FAULT_TRIP)
        return false;

    /* A forming storage that is empty ends as an overload. */
    if (plant->carriers[carrier].has_formers)
        return storage->forms_grid;

    bool has_energy = plant->view.soc[index] > storage->min_soc + EMPTY_SOC_MARGIN;
    return has_energy || plant->carriers[carrier].shortfall_kw < COVERED_KW;
}

static bool has_forming_source(const struct plant *plant, int carrier)
{
    for (int i = 0; i < plant->site->storage_count; i++) {
        if (storage_is_forming(plant, i, carrier))
            return true;
    }

    for (int i = 0; i < plant->site->machine_count; i++) {
        if (plant->view.running[i] && machine_can_form(plant, i, carrier))
            return true;
    }
    return false;
}

static bool was_stopped_by_command(const struct plant *plant, int carrier)
{
    for (int i = 0; i < plant->site->machine_count; i++) {
        const struct sim_machine *machine = &plant->machines[i];
        bool has_just_stopped = !plant->view.running[i] && machine->switched_ms == plant->view.now_ms;
        if (has_just_stopped && machine->stopped_by_command && machine_can_form(plant, i, carrier))
            return true;
    }
    return false;
}

static void set_blackout(struct plant *plant, int carrier, bool in_blackout)
{
    struct sim_carrier *state = &plant->carriers[carrier];

    state->in_blackout = in_blackout;
    state->dark = in_blackout && state->has_formers;
    state->blackout_changed_ms = plant->view.now_ms;
    state->overloaded_ms = 0;
    sim_backlog_set(plant, carrier, state->backlog_kwh);
}

void sim_island_init(struct plant *plant, int carrier)
{
    struct sim_carrier *state = &plant->carriers[carrier];

    state->blackout_changed_ms = -FOREVER_MS;
    if (sim_is_formed_island(state) && !has_forming_source(plant, carrier))
        set_blackout(plant, carrier, true);
}

static void begin_blackout(struct plant *plant, int carrier, enum blackout_cause cause)
{
    int64_t lit_ms = plant->view.now_ms - plant->carriers[carrier].blackout_changed_ms;

    if (lit_ms >= MIN_LIT_MS || cause == BLACKOUT_COMMANDED)
        sim_rules_report_blackout(plant, carrier, cause);
    set_blackout(plant, carrier, true);
}

void sim_island_update(struct plant *plant, int carrier)
{
    struct sim_carrier *state = &plant->carriers[carrier];

    bool is_island = sim_is_formed_island(state) || (state->islanded && state->load_count > 0);
    if (!is_island) {
        if (state->in_blackout) {
            set_blackout(plant, carrier, false);
            state->blackout_changed_ms = -FOREVER_MS;
        }
        return;
    }

    bool is_formed = has_forming_source(plant, carrier);
    if (state->in_blackout) {
        bool may_restart = !state->dark || plant->view.now_ms - state->blackout_changed_ms >= BLACK_START_MS;
        if (is_formed && may_restart)
            set_blackout(plant, carrier, false);
    } else if (!is_formed) {
        bool is_commanded = was_stopped_by_command(plant, carrier);
        begin_blackout(plant, carrier, is_commanded ? BLACKOUT_COMMANDED : BLACKOUT_NO_SOURCE);
    } else if (state->overloaded_ms >= max_i64(TRIP_AFTER_MS, plant->grace_ms)) {
        begin_blackout(plant, carrier, state->overload_is_avoidable ? BLACKOUT_UNRELIEVED : BLACKOUT_OVERLOAD);
    }
}

void sim_island_integrate(struct plant *plant, int carrier, int64_t step_ms)
{
    struct sim_carrier *state = &plant->carriers[carrier];

    if (state->in_blackout)
        plant->audit.carriers[carrier].dark_ms += step_ms;

    bool is_overloaded = fabs(state->overload_kw) > TRIP_OVERLOAD_SHARE * state->forming_kw;
    if (!is_overloaded) {
        state->overloaded_ms = 0;
        return;
    }

    /* It was avoidable only if it could have been relieved all along. */
    bool can_relieve = sim_spare_can_balance(plant, carrier, state->overload_kw > 0, 0);
    bool is_new = state->overloaded_ms == 0;
    state->overload_is_avoidable = can_relieve && (is_new || state->overload_is_avoidable);
    state->overloaded_ms += step_ms;
}
