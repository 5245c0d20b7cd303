/* A load's reference, its guard, and the value for its shed point. dispatch/shedding.c chooses what is shed. */
#include "controller/assets/load/load.h"
#include "controller/core/tuning.h"

/* Less unserved power than this is the solver's rounding. */
#define UNSERVED_TOLERANCE_KW 1e-3

/* Whether the plan leaves a connected carrier short because its networks are at their limits. The plan knows only
 * the mean of a step, so the dispatcher is the better judge of that. */
static bool plan_is_at_network_limit(const struct state_estimate *estimate, int carrier,
                                     const struct reference_basis *basis)
{
    for (int i = 0; i < estimate->site->network_count; i++) {
        double import_kw = basis->plan->networks[i].import_kw[basis->step];
        double max_import_kw = basis->problem->networks[i].max_import_kw[basis->step];

        if (estimate->site->networks[i].carrier == carrier && import_kw < max_import_kw - UNSERVED_TOLERANCE_KW)
            return false;
    }
    return estimate->carriers[carrier].connected;
}

static void aim(struct reference *reference, const struct state_estimate *estimate, int index,
                const struct reference_basis *basis)
{
    int carrier = estimate->site->loads[index].carrier;
    double forecast_kw = basis->problem->load_kw[index][basis->step];

    if (!estimate->loads[index].shed)
        reference->demand_kw[carrier] += forecast_kw;

    reference->target.shed[index] = false;
    if (!basis->plan)
        return;

    double threshold_kw = tuning(TUNE_UNSERVED_TO_SHED) * forecast_kw + UNSERVED_TOLERANCE_KW;
    if (basis->plan->unserved_kw[index][basis->step] > threshold_kw)
        reference->target.shed[index] = !plan_is_at_network_limit(estimate, carrier, basis);
}

static void limit(const struct state_estimate *estimate, int index, struct orders *orders)
{
    if (estimate->site->loads[index].io.shed == NO_POINT)
        orders->shed[index] = false;
}

static void send(struct state_estimate *estimate, int index, const struct orders *orders, double *setpoints)
{
    struct load_estimate *load = &estimate->loads[index];
    bool shed = orders->shed[index];

    setpoint_put(setpoints, estimate->site->loads[index].io.shed, shed);

    if (shed != load->shed && !orders->shadow) {
        struct carrier_estimate *carrier = &estimate->carriers[estimate->site->loads[index].carrier];
        int64_t until_ms = estimate->now_ms + carrier_loop_delay_ms(carrier, estimate->site, 0);
        carrier_note_move(carrier, ROLE_FOLLOWER, load_relief_kw(load), until_ms);
    }

    if (shed != load->shed) {
        load->shed_kw = fmax(0, load->power_kw);
        load->switched_ms = estimate->now_ms;
    }

    /* In shadow mode the load stays on, and is still there to be learned and planned for. */
    load->shed = shed && !orders->shadow;
}

const struct asset_dispatcher load_dispatcher = {
    .response = RESPONSE_FAST,
    .aim = aim,
    .limit = limit,
    .send = send,
};
