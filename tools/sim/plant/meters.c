/* The simulated plant's meters: what a point shows of the true state. Their only error is random noise. */
#include "tools/sim/plant/point_map.h"

double plant_true_value(struct plant *plant, int point)
{
    const struct point_binding *binding = &plant->bindings[point];

    /* Asking for the view brings the bound variables up to date. */
    plant_view(plant);

    if (binding->kind == BINDING_STATUS)
        return *binding->status;
    if (isfinite(*binding->value))
        return *binding->value;

    /* An infinite limit shows as the largest value that its register can hold. */
    double smallest, largest;
    point_range(&plant->site->points[point], &smallest, &largest);
    return largest;
}

/* reading = true value x (1 + noise x N(0, 1)) */
double plant_read(struct plant *plant, int point)
{
    double true_value = plant_true_value(plant, point);
    if (plant->bindings[point].kind != BINDING_POWER_METER)
        return true_value;

    double relative_error = plant->site->simulation.noise * random_normal(&plant->meter_noise);
    return true_value * (1 + relative_error);
}
