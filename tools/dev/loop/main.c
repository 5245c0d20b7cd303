/* Measures how well a battery holds an import limit as the loop's delay grows: under rhems with its default
 * settings, and under a plain PI controller on the same simulated plant. Argument: SITE, which is site.yaml here.
 */
#include <math.h>
#include <stdio.h>

#include "common/number.h"
#include "config/wiring.h"
#include "tools/backtest/loop.h"
#include "tools/sim/faults.h"

/* 2026-06-10 10:00 UTC. */
#define START_MS INT64_C(1781085600000)

#define LIMIT_KW 500.0
#define STEP_KW 150.0

/* Import has settled once it stays within 5 % of the step of its limit. Beyond that, it is past the limit. */
#define BAND_KW (0.05 * STEP_KW)

/* The PI controller keeps the same small margin for meter noise as rhems does. */
#define PI_TARGET_KW (0.997 * LIMIT_KW)

enum { WARM_UP_S = 120, STEP_RUN_S = 180, WEATHER_RUN_S = 3600 };
enum { MAX_ROBUST_DELAY_S = 5, PROPORTIONAL_STEPS = 13, INTEGRAL_STEPS = 36 };

static const int delays_s[] = {0, 1, 2, 3, 4, 5, 8};
enum { DELAY_COUNT = COUNT_OF(delays_s) };

/* Per period. With no integral gain, rhems is in control instead. */
struct gains {
    double proportional, integral;
};

struct trial {
    struct closed_loop loop;
    struct gains gains;
    double setpoint_kw, last_error_kw;
};

struct step_response {
    int settling_s; /* STEP_RUN_S or nearly so: it does not settle */
    double overshoot_kw;
    double error_kw_s; /* the integral of the absolute error */
};

struct weather_response {
    int past_limit_s;
    double past_limit_kwh, discharged_kwh;
};

/* The delay is split, in whole periods, between the battery's dead time and the site's meters. The battery's own
 * power reading is prompt, so the readings are skewed. */
static struct trial trial_begin(const struct site *site, int delay_s, struct gains gains, bool with_weather)
{
    struct trial trial = {.loop = closed_loop_create(site, (struct core_options){0}, START_MS), .gains = gains};
    struct plant *plant = trial.loop.plant;
    int dead_time_s = delay_s / 2;

    struct imperfections meter = {.meter.delay_ms = (delay_s - dead_time_s) * SECOND_MS};
    struct imperfections battery = {.actuator.dead_time_ms = dead_time_s * SECOND_MS};
    struct imperfections load = meter;
    struct imperfections pv = meter;
    if (with_weather) {
        load.fluctuation = 0.04;
        pv.cloud = 0.6;
    }

    plant_set_imperfections(plant, SIM_NETWORK, 0, &meter);
    plant_set_imperfections(plant, SIM_STORAGE, 0, &battery);
    plant_set_imperfections(plant, SIM_LOAD, 0, &load);
    plant_set_imperfections(plant, SIM_RENEWABLE, 0, &pv);
    return trial;
}

/* The velocity form, which cannot wind up: u += Kp (e - last e) + Ki e. */
static void run_pi_period(struct trial *trial)
{
    const struct site *site = trial->loop.site;
    const struct storage *battery = &site->storages[0];
    struct plant *plant = trial->loop.plant;

    double error_kw = plant_read(plant, site->networks[0].io.power) - PI_TARGET_KW;
    double move_kw =
        trial->gains.proportional * (error_kw - trial->last_error_kw) + trial->gains.integral * error_kw;
    trial->setpoint_kw = clamp(trial->setpoint_kw + move_kw, 0, battery->max_discharge_kw);
    trial->last_error_kw = error_kw;

    plant_write(plant, battery->io.setpoint, trial->setpoint_kw);
    plant_advance(plant, plant_now_ms(plant) + SECOND_MS);
}

/* Returns the true import above the limit, after this time. */
static double trial_run(struct trial *trial, int duration_s)
{
    for (int i = 0; i < duration_s; i++) {
        if (trial->gains.integral > 0)
            run_pi_period(trial);
        else
            closed_loop_run(&trial->loop, SECOND_MS);
    }
    return plant_view(trial->loop.plant)->network_kw[0] - LIMIT_KW;
}

static struct step_response measure_step(const struct site *site, int delay_s, struct gains gains)
{
    struct step_response response = {.settling_s = 1};
    struct trial trial = trial_begin(site, delay_s, gains, false);

    trial_run(&trial, WARM_UP_S);
    plant_change_series(trial.loop.plant, 0, 1, STEP_KW);

    for (int time_s = 1; time_s <= STEP_RUN_S; time_s++) {
        double error_kw = trial_run(&trial, 1);

        if (fabs(error_kw) > BAND_KW)
            response.settling_s = time_s + 1;
        response.overshoot_kw = fmax(response.overshoot_kw, -error_kw);
        response.error_kw_s += fabs(error_kw);
    }

    closed_loop_release(&trial.loop);
    return response;
}

static struct weather_response measure_weather(const struct site *site, int delay_s, struct gains gains)
{
    struct weather_response response = {0};
    struct trial trial = trial_begin(site, delay_s, gains, true);
    double second_h = hours_of(SECOND_MS);

    trial_run(&trial, WARM_UP_S);
    for (int time_s = 0; time_s < WEATHER_RUN_S; time_s++) {
        double excess_kw = trial_run(&trial, 1);

        if (excess_kw > BAND_KW)
            response.past_limit_s++;
        response.past_limit_kwh += fmax(0, excess_kw) * second_h;
        response.discharged_kwh += fmax(0, plant_view(trial.loop.plant)->storage_kw[0]) * second_h;
    }

    closed_loop_release(&trial.loop);
    return response;
}

/* The settling time decides, and the integral of the error breaks ties. */
static double score(struct step_response response)
{
    return response.settling_s + response.error_kw_s / (STEP_KW * STEP_RUN_S);
}

struct tunings {
    struct gains robust;            /* the best in its worst case, up to MAX_ROBUST_DELAY_S */
    struct gains best[DELAY_COUNT]; /* for each delay */
};

/* Tries proportional gains from 0 to 0.6, and integral gains from 1 down to 0.025. */
static struct tunings search_gains(const struct site *site)
{
    struct tunings tunings = {0};
    double robust_score = INFINITY;
    double best_scores[DELAY_COUNT];
    for (int i = 0; i < DELAY_COUNT; i++)
        best_scores[i] = INFINITY;

    for (int candidate = 0; candidate < PROPORTIONAL_STEPS * INTEGRAL_STEPS; candidate++) {
        int proportional_step = candidate / INTEGRAL_STEPS;
        struct gains gains = {0.05 * proportional_step, pow(0.9, candidate % INTEGRAL_STEPS)};
        double worst_score = 0;

        for (int i = 0; i < DELAY_COUNT; i++) {
            double this_score = score(measure_step(site, delays_s[i], gains));
            if (this_score < best_scores[i]) {
                best_scores[i] = this_score;
                tunings.best[i] = gains;
            }
            if (delays_s[i] <= MAX_ROBUST_DELAY_S)
                worst_score = fmax(worst_score, this_score);
        }

        if (worst_score < robust_score) {
            robust_score = worst_score;
            tunings.robust = gains;
        }
    }
    return tunings;
}

static void print_row(const struct site *site, int delay_s, const char *controller, struct gains gains)
{
    struct step_response step = measure_step(site, delay_s, gains);
    struct weather_response weather = measure_weather(site, delay_s, gains);

    printf("| %d s | %s", delay_s, controller);
    if (gains.integral > 0)
        printf(" (Kp %.2f, Ki %.3f/s)", gains.proportional, gains.integral);

    /* A loop that swings may be within the band at the very end by chance. */
    if (step.settling_s > STEP_RUN_S * 3 / 4)
        printf(" | never");
    else
        printf(" | %d s", step.settling_s);

    printf(" | %.0f %% | %.1f %% | %.1f kWh | %.0f kWh |\n", 100 * step.overshoot_kw / STEP_KW,
           100.0 * weather.past_limit_s / WEATHER_RUN_S, weather.past_limit_kwh, weather.discharged_kwh);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: loop SITE\n", stderr);
        return 2;
    }

    struct diagnostics errors = {0};
    struct site *site = site_load(argv[1], &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);
    if (!site)
        return 2;

    wiring_complete(site);
    setlinebuf(stdout);
    struct tunings tunings = search_gains(site);

    printf("A battery holds a limit of %.0f kW. Settling, to within %.1f kW, and overshoot are for a load step of "
           "%.0f kW.\nThe other columns are for an hour of fluctuating load and passing clouds.\n\n",
           LIMIT_KW, BAND_KW, STEP_KW);
    printf(
        "| Delay | Controller | Settling | Overshoot | Time over %.1f kW | Energy over the limit | Discharged |\n"
        "|---|---|---|---|---|---|---|\n",
        LIMIT_KW + BAND_KW);

    for (int i = 0; i < DELAY_COUNT; i++) {
        print_row(site, delays_s[i], "rhems, default settings", (struct gains){0});
        print_row(site, delays_s[i], "PI, tuned once", tunings.robust);
        print_row(site, delays_s[i], "PI, tuned for this delay", tunings.best[i]);
    }

    site_destroy(site);
    return 0;
}
