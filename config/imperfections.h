/* How a simulated asset differs from its description in the site file. Only the simulator uses this.
 *
 * A struct of zeros is a perfect asset. docs/simulator.md describes each imperfection. */
#ifndef RHEMS_CONFIG_IMPERFECTIONS_H
#define RHEMS_CONFIG_IMPERFECTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An asset is named by its kind, and by its index in the site's list of that kind. */
enum sim_asset_kind {
    SIM_CARRIER,
    SIM_NETWORK,
    SIM_LOAD,
    SIM_RENEWABLE,
    SIM_STORAGE,
    SIM_MACHINE,
    SIM_ASSET_KIND_COUNT,
};

/* The true value is averaged, delayed and held. Then it gets its gain error and noise, and is rounded. */
struct meter_imperfections {
    int64_t average_ms; /* the length of a sliding average */
    int64_t delay_ms;
    int64_t hold_ms;   /* the time between updates */
    double gain_error; /* 0.02 reads 2 % high */
    double noise;      /* a standard deviation: for power a share of the reading, otherwise in the reading's unit */
    double resolution; /* in the reading's unit */
};

/* A setpoint or a limit passes through these in order. */
struct actuator_imperfections {
    int64_t dead_time_ms;
    int64_t lag_ms;             /* the time constant of a first-order lag */
    double rate_limit_kw_per_s; /* 0: there is none */
    double gain_error;          /* -0.03 delivers 3 % less than it is told */
};

/* Each kind of asset ignores the fields that are not meant for it. */
struct imperfections {
    struct meter_imperfections meter;       /* any asset's power meters, or the sensor of a carrier's header */
    struct actuator_imperfections actuator; /* of a renewable, a storage or a machine */
    double derating;                        /* the share of its rating that a storage or a machine lacks */

    /* A machine. */
    int64_t extra_start_ms;   /* how much longer than stated a start takes */
    double extra_consumption; /* 0.05 consumes 5 % more than its curve says */

    /* A storage. Its power limit falls in a straight line to zero over the last share of its capacity. */
    struct meter_imperfections soc_meter;
    double taper_full, taper_empty; /* 0.1 tapers from a state of charge of 0.9 up, or of 0.1 down */

    /* A load. Each size is a share of the load, and each time that is 0 takes its default. */
    double fluctuation;     /* the standard deviation of a random walk that returns to the series */
    int64_t fluctuation_ms; /* the time constant of that return (1 min) */
    double spike;           /* what a motor's start adds */
    int64_t spike_ms;       /* how long that lasts (3 s) */
    int64_t spike_every_ms; /* the mean time between two (20 min) */

    /* A renewable. */
    double cloud;     /* the share of the power that a cloud takes away */
    int64_t cloud_ms; /* how long one cloud takes to pass (2 min) */

    /* A carrier. */
    double losses;             /* a demand that no load meter shows, as a share of the loads */
    double fixed_losses_kw;    /* the same, whatever the loads are */
    int64_t header_inertia_ms; /* how soon the loss of all rated supply moves its header by one band (1 min) */
};

/* One field of that struct, as files name it. */
struct imperfection_key {
    const char *name;
    unsigned kinds; /* one bit for each kind of asset that has it */
    size_t offset;
    bool is_duration; /* its value is then in milliseconds */
    double min_value, max_value;
};

extern const struct imperfection_key imperfection_keys[];
extern const int imperfection_key_count;

double imperfections_get(const struct imperfections *imperfections, const struct imperfection_key *key);
void imperfections_set(struct imperfections *imperfections, const struct imperfection_key *key, double value);

/* Whether any field is not zero. */
bool imperfections_exist(const struct imperfections *imperfections);

/* A new value for one field of one asset. */
struct imperfection_change {
    enum sim_asset_kind kind;
    int index;
    const struct imperfection_key *key;
    double value;
};

struct imperfection_changes {
    struct imperfection_change *items;
    int count;
};

enum plant_preset { PRESET_PERFECT, PRESET_AWKWARD };
extern const char *const plant_preset_names[]; /* ends in NULL */

struct imperfections imperfections_of_preset(enum plant_preset preset, enum sim_asset_kind kind);

#endif
