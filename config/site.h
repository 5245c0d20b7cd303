/* The plant, as its site file describes it: validated when loaded, then only read, from any thread.
 *
 * Power is kW, energy kWh. Assets refer to carriers, and to points, by index. docs/site-file.md has the keys. */
#ifndef RHEMS_CONFIG_SITE_H
#define RHEMS_CONFIG_SITE_H

#include "common/diagnostics.h"
#include "config/data/table.h"
#include "config/point.h"
#include "config/study.h"
#include "config/unit.h"
#include "config/url.h"

enum {
    SITE_MAX_STEPS = 2016,
    SITE_MAX_CARRIERS = 32,
    SITE_MAX_ASSETS = 1024, /* of each kind */
    SITE_MAX_MACHINES = 512,
    SITE_MAX_DEVICES = 256,
    NETWORK_MAX_CHARGES = 4,
    NETWORK_MAX_QUOTAS = 4,
    POWER_CURVE_MAX_POINTS = 64,
};

struct carrier {
    const char *name;
    bool dump;
    struct {
        struct profile power;    /* not given: no reserve */
        struct profile islanded; /* in its place while the carrier is cut off */
        int64_t for_ms;
        double shortfall_cost; /* per kW and hour */
    } reserve;
};

#define DEFAULT_METERING_MS (15 * MINUTE_MS)

struct demand_charge {
    double price_per_kw, peak_so_far_kw;
    struct period billing;
    struct window when;
    int64_t interval_ms; /* 0: not stated, so a plan takes each step's import */
};

/* A limit on a total over each period: kWh of import, or kg of CO2. */
struct quota {
    double amount, used_so_far;
    struct period period; /* never PERIOD_ENDLESS */
};

struct network {
    const char *name;
    int line, carrier;
    struct profile buy, sell;              /* `sell` not given: no export */
    struct profile max_import, max_export; /* INFINITY: no limit */
    int64_t published_day_ms;              /* when the next day's prices appear; FOREVER_MS: as the data has them */
    struct profile co2_kg_per_kwh;
    struct demand_charge charges[NETWORK_MAX_CHARGES];
    struct quota quotas[NETWORK_MAX_QUOTAS];
    int charge_count, quota_count;
    double connection_cost;
    int offer; /* in a study, or NO_OFFER */
    struct {
        int power, connected;
    } io;
};

struct load {
    const char *name;
    int line, carrier;
    struct profile power, forecast; /* `forecast` is an outside one, if it has a column */
    double unserved_cost;
    struct {
        int power, shed;
    } io;
};

enum renewable_kind { RENEWABLE_SOLAR, RENEWABLE_WIND, RENEWABLE_OTHER, RENEWABLE_UNSTATED };

struct power_curve {
    double *wind_speeds, *powers_kw;
    int count;
};

struct renewable {
    const char *name;
    int line, carrier;
    enum renewable_kind kind;
    struct profile power, forecast;
    struct power_curve power_curve;
    double max_power_kw; /* INFINITY: not stated */
    bool curtailable;
    struct incentive incentive;
    int offer; /* in a study, or NO_OFFER */
    struct {
        int power, limit;
    } io;
};

/* A state of charge that is due whenever `when` opens. */
struct soc_target {
    struct window when;
    double soc;
    bool exact; /* otherwise at least */
};

struct storage {
    const char *name;
    int line, carrier;
    double capacity_kwh, max_charge_kw, max_discharge_kw;
    double charge_efficiency, discharge_efficiency, loss_per_hour;
    double min_soc, max_soc;
    double initial_soc, final_soc; /* NAN: none */
    double wear_cost;
    double end_value;    /* per kWh left when the horizon ends */
    bool end_value_auto; /* worked out from the prices instead */
    struct soc_target *targets;
    int target_count;
    int offer; /* in a study, or NO_OFFER */
    struct {
        int soc, power, setpoint, fault, local;
    } io;
};

struct control_settings {
    int64_t period_ms, replan_ms, solve_time_ms;
    int64_t stale_after_ms;    /* a reading older than this is missing */
    int64_t start_timeout_ms;  /* how long past its lead time a start may take */
    int64_t follow_timeout_ms; /* how long equipment may be far from its setpoint */
    double store_margin;       /* the share of each store's range that plans leave to the dispatcher */
    const char *state_dir;
    bool shadow;         /* nothing is written to real plant */
    bool allow_commands; /* those that change the plant */
    bool exit_zeroes_storages, exit_stops_machines;
};

struct simulation_settings {
    int64_t start_delay_ms; /* of a machine whose start has no lead time */
    int64_t inertia_ms;     /* how long a carrier without a network rides through a total loss of supply */
    double noise;           /* a power meter's standard deviation, as a share of its reading */
};

/* Where a run of the site's columns comes from. */
struct data_source {
    const char *path; /* NULL: only from MQTT */
    struct data_format format;
    int first_column, column_count;
};

enum weather { WEATHER_TEMPERATURE, WEATHER_IRRADIANCE, WEATHER_WIND_SPEED, WEATHER_COUNT };
extern const char *const weather_names[WEATHER_COUNT];

struct site {
    struct arena arena;
    const char *path, *name, *currency, *timezone;
    struct calendar calendar;
    const struct country *presumed_country; /* the time zone's, for forecasts alone, if no holidays are given */
    struct window *closures;
    int closure_count;
    struct {
        double latitude, longitude; /* degrees north and east; NAN: not known */
    } location;
    struct profile weather[WEATHER_COUNT]; /* supplied if it has a column */
    int64_t *step_ms;                      /* the horizon, step by step */
    int step_count, horizon_line;

    struct data_source *sources;
    int source_count;
    struct series *columns; /* the daemon replaces their rows, between plans, as new data comes */
    struct carrier *carriers;
    struct network *networks;
    struct load *loads;
    struct renewable *renewables;
    struct storage *storages;
    struct unit *units;
    struct machine *machines;
    struct device *devices;
    struct point *points;
    int column_count, carrier_count, network_count, load_count, renewable_count, storage_count;
    int unit_count, machine_count, device_count, point_count;

    struct {
        struct profile price; /* per kg */
        struct quota cap;
        bool capped;
    } co2;
    struct control_settings control;
    struct broker_settings mqtt; /* without a URL, nothing is published */
    struct simulation_settings simulation;
    struct study study;
};

/* NULL, with every error found, if the site file or its data are wrong. */
struct site *site_load(const char *path, struct diagnostics *errors);

/* The same, from a file's tree. Paths in it are relative to `path`. */
struct node;
struct site *site_read_tree(const char *path, const struct node *root, struct diagnostics *errors);
void site_destroy(struct site *site);

int64_t site_horizon_ms(const struct site *site);

/* Multiplies everything that says how much it gives. */
void renewable_resize(struct arena *arena, struct renewable *renewable, double size);

static inline const struct unit *site_unit_of(const struct site *site, int machine)
{
    return &site->units[site->machines[machine].unit];
}

#endif
