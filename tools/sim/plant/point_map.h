/* Binds each of the site's points to the plant variable that it shows or sets. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_POINT_MAP_H
#define RHEMS_TOOLS_SIM_PLANT_POINT_MAP_H

#include "tools/sim/plant/state_private.h"

enum binding_kind {
    BINDING_STATUS,       /* a reading that is on or off */
    BINDING_POWER_METER,  /* its noise is a share of its reading */
    BINDING_LEVEL,        /* a state of charge, or a thermometer that shows it */
    BINDING_SENSOR,       /* any other reading */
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

    const struct meter_imperfections *errors; /* NULL for a point that shows the truth */
    int stream;                               /* selects its random numbers */
    bool is_late;                             /* it shows the past, which `history` holds */
    struct sim_history history;

    const struct thermometer_string *thermometers; /* for a thermometer, which is in layer `layer` */
    int layer;
};

void sim_point_map_init(struct plant *plant);

/* The value of one count of an integer register. It is 0 for a float, and for NO_POINT. */
double sim_point_resolution(const struct site *site, int point);

#endif
