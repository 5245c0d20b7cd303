/* Binds each of the site's points to the plant variable that it shows or sets. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_POINT_MAP_H
#define RHEMS_TOOLS_SIM_PLANT_POINT_MAP_H

#include "tools/sim/plant/state_private.h"

enum binding_kind {
    BINDING_STATUS,       /* a reading that is on or off */
    BINDING_POWER_METER,  /* a reading with noise */
    BINDING_LEVEL,        /* a reading without noise */
    BINDING_SETTING,      /* a written value that does not belong to a machine */
    BINDING_RUN_COMMAND,  /* a machine's start and stop */
    BINDING_PART_SETTING, /* a setpoint or the mode of a machine's part */
};

struct point_binding {
    enum binding_kind kind;
    const bool *status; /* for BINDING_STATUS */
    double *value;      /* for every other kind */

    double min_value, max_value; /* what the equipment accepts in a write */
    int machine;                 /* for a run command or a part's setting */
    struct sim_part *part;       /* for a part's setting */
};

void sim_point_map_init(struct plant *plant);

/* The value of one count of an integer register. It is 0 for a float, and for NO_POINT. */
double sim_point_resolution(const struct site *site, int point);

#endif
