/* A load's reference, its guard, and the value for its shed point. dispatch/shedding.c chooses what is shed. */
#include "controller/assets/load/load.h"
#include "controller/core/tuning.h"

/* Less unserved power than this is the solver's rounding. */
#define UNSERVED_TOLERANCE_KW 1e-3

static void aim(struct reference *reference, const struct state_estimate *estimate, int index,
                const struct reference_basis *basis)
{
    double forecast_kw = basis->problem->load_kw[index][basis->step];
    if (!estimate->loads[index].shed)
        reference->demand_kw[estimate->site->loads[index].carrier] += forecast_kw;

    double unserved_kw = basis->plan ? basis->plan->unserved_kw[index][basis->step] : 0;
    double threshold_kw = tuning(TUNE_UNSERVED_TO_SHED) * forecast_kw + UNSERVED_TOLERANCE_KW;
    reference->target.shed[index] = basis->plan && unserved_kw > threshold_kw;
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
