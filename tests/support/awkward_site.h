/* Small sites in closed loop with imperfect plant, and records of what that plant truly does.
 *
 * The macros are pieces of a site file. Their argument is further keys, each with a comma after it. */
#ifndef RHEMS_TESTS_SUPPORT_AWKWARD_SITE_H
#define RHEMS_TESTS_SUPPORT_AWKWARD_SITE_H

#include "tests/support/closed_loop.h"
#include "tools/sim/faults.h"

/* The carriers `power` and `gas`, each with its network. Without `sell`, nothing may be exported. */
#define GRID_AND_GAS(grid_keys, gas_price)                                                                         \
    "carriers: {power: {}, gas: {}}\n"                                                                             \
    "networks:\n"                                                                                                  \
    "  grid: {" grid_keys " carrier: power, buy: 0.2,\n"                                                           \
    "         io: {device: plc, power: {input: 0, type: f32}, connected: {input: 2, type: u16}}}\n"                \
    "  gas: {carrier: gas, buy: " gas_price "}\n"

/* Per kWh. With the first an engine is cheaper than the grid, and with the second it is more expensive. */
#define CHEAP_GAS "0.04"
#define EXPENSIVE_GAS "0.15"

/* The load `site`, which cannot be shed. `offices` may follow it, and can be. */
#define LOAD(keys)                                                                                                 \
    "loads:\n  site: {" keys " unserved_cost: 100, io: {device: plc, power: {input: 10, type: f32}}}\n"
#define OFFICES(keys)                                                                                              \
    "  offices: {" keys " carrier: power, unserved_cost: 20,\n"                                                    \
    "            io: {device: plc, power: {input: 12, type: f32}, shed: {holding: 12, type: u16}}}\n"

/* A battery of 400 kW in each direction. */
#define BATTERY(keys)                                                                                              \
    "storages:\n  battery: {" keys " carrier: power, capacity: 2000, max_charge: 400, max_discharge: 400}\n"

/* Its wear costs more than the grid's energy, so it gives only what a limit calls for. */
#define STANDBY_BATTERY(keys) BATTERY(keys " initial_soc: 0.7, wear_cost: 0.5, end_value: 0,")

/* An entry of `units`, for 120 to 400 kW. */
#define ENGINE(name, keys)                                                                                         \
    "  " name ": {" keys " produces: {power: [120, 400]}, consumes: {gas: [380, 1050]}, start_cost: 4}\n"

#define GRID_POWER "networks.grid.power"
#define BATTERY_POWER "storages.battery.power"
#define BATTERY_SETPOINT "storages.battery.setpoint"

/* Adds a horizon of an hour and the device `plc` to the text. `imperfections` are the entries of that list. */
struct site *awkward_site_create(const char *text, const char *imperfections);

/* That site in closed loop, from MONDAY_MS. */
struct closed_loop awkward_site_open(const char *text, const char *imperfections);

/* Replaces the power of the first load. */
void set_load_kw(struct closed_loop *loop, double power_kw);

/* The point's value without the errors of its meter. */
double true_value(struct closed_loop *loop, const char *point);

bool alarm_is_raised(const struct closed_loop *loop, enum alarm_code code, const char *subject);

/* Fails the test, and names the alarm, if any is active. */
void assert_no_alarm(const struct closed_loop *loop);

/* The audit of the first carrier. */
const struct carrier_audit *main_carrier_audit(const struct closed_loop *loop);

/* What a point's true value did, sampled once a period. */
struct trend {
    double min, max, mean;
    double max_step; /* between two samples */
    int moves;       /* samples that differ from the one before */
};

/* Runs the loop for this long. */
struct trend record_trend(struct closed_loop *loop, const char *point, int64_t duration_ms);

/* Runs the loop for this long, and fails the test if the point's true value ever leaves the tolerance. */
#define assert_holds(loop, point, duration_ms, expected, tolerance)                                                \
    check_holds(record_trend((loop), (point), (duration_ms)), (expected), (tolerance), #point, __FILE__, __LINE__)
void check_holds(struct trend trend, double expected, double tolerance, const char *point, const char *file,
                 int line);

#endif
