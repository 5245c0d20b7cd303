/* One simulated plant for a test, with every point wired and addressed by name. It starts at MONDAY_MS. */
#ifndef RHEMS_TESTS_SUPPORT_GIVEN_PLANT_H
#define RHEMS_TESTS_SUPPORT_GIVEN_PLANT_H

#include "tests/support/support.h"
#include "tools/sim/plant.h"

/* Pieces of a site file. `keys` is added to the asset's own keys. */

/* The carriers power, gas and heat, with the networks "grid" for power and "main" for gas. */
#define MAINS                                                                                                      \
    "carriers: {power: {}, gas: {}, heat: {dump: true}}\n"                                                         \
    "networks: {grid: {carrier: power, buy: 0.2, sell: 0.05}, main: {carrier: gas, buy: 0.04}}\n"

/* MAINS, and a gas engine that makes 100 to 400 kW. */
#define ENGINE(keys)                                                                                               \
    MAINS "units: {engine: {produces: {power: [100, 200, 400]}, consumes: {gas: [400, 600, 900]}, " keys "}}\n"

/* A battery of 100 kWh that charges at 50 kW and discharges at 80 kW. */
#define BATTERY(keys)                                                                                              \
    "storages: {battery: {carrier: power, capacity: 100, max_charge: 50, max_discharge: 80, " keys "}}\n"

/* Replaces the plant, and returns its audit, which stays up to date. The site has a horizon of quarter hours and,
 * unless the text says otherwise, no meter noise. */
const struct plant_audit *given_plant(const char *site_text);

void set_point(const char *name, double value);
double get_point(const char *name);
void advance_by(int64_t duration_ms);
struct plant *the_plant(void);

/* A cmocka teardown. */
int remove_plant(void **state);

#endif
