#include "tests/support/given_plant.h"

#include <string.h>

#include "config/wiring.h"

static struct site *site;
static struct plant *plant;

const struct plant_audit *given_plant(const char *site_text)
{
    remove_plant(NULL);

    bool has_own_settings = strstr(site_text, "simulation:") != NULL;
    const char *default_settings = has_own_settings ? "" : "simulation: {noise: 0}\n";
    site = site_from_text("horizon: [{step: 15min, count: 4}]\n%s%s", default_settings, site_text);
    wiring_complete(site);

    plant = plant_create(site, MONDAY_MS, 1);
    return plant_audit(plant);
}

void set_point(const char *name, double value)
{
    plant_write(plant, point_named(site, name), value);
}

double get_point(const char *name)
{
    return plant_read(plant, point_named(site, name));
}

void advance_by(int64_t duration_ms)
{
    plant_advance(plant, plant_now_ms(plant) + duration_ms);
}

struct plant *the_plant(void)
{
    return plant;
}

int remove_plant(void **state)
{
    (void)state;
    plant_destroy(plant);
    site_destroy(site);

    plant = NULL;
    site = NULL;
    return 0;
}
