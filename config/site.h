/* The plant, as its site file describes it. It is validated when it is loaded, and any thread may then read it.
 *
 * Power is in kW and energy in kWh. Assets refer to carriers, I/O points and offers by index. An absent point is
 * NO_POINT, and an asset that exists already has NO_OFFER. A `line` is where the site file defines the thing.
 * docs/site-file.md describes the keys. */
#ifndef RHEMS_CONFIG_SITE_H
#define RHEMS_CONFIG_SITE_H

#include "common/diagnostics.h"
#include "common/units/display.h"
#include "config/data/table.h"
#include "config/imperfections.h"
#include "config/point.h"
#include "config/scada.h"
#include "config/study.h"
#include "config/tariff/demand_charge.h"
#include "config/tariff/tariff.h"
#include "config/unit.h"
#include "config/url.h"

enum {
    SITE_MAX_STEPS = 2016,
    SITE_MAX_CARRIERS = 32,
    SITE_MAX_ASSETS = 1024, /* of each kind */
    SITE_MAX_MACHINES = 512,
    SITE_MAX_DEVICES = 256,
    NETWORK_MAX_CHARGES = 24,
    NETWORK_MAX_QUOTAS = 4,
    POWER_CURVE_MAX_POINTS = 64,
};

/* The temperature or pressure of a carrier's supply header. It shows whether supply meets demand. */
struct supply_header {
    bool given;
    bool short_when_above; /* as for cooling; otherwise a low value means a shortage */
    double target, band;   /* the value should stay within target +- band */
    const char *unit;      /* of those two and of the point; NULL: not stated */
    double gain;           /* the share of the running capacity that is added for an error of one band */
    int64_t integral_ms;
    int point;
    int line; /* in the site file */
};

/* A form of energy that has its own balance, such as electricity, heat or gas. */
struct carrier {
    const char *name;
    bool dump; /* A surplus may be released unused. */
    struct energy_content content;
    struct display_units shown; /* in tables, reports and the dashboard */
    struct {
        struct profile power;    /* not given: no reserve is required */
        struct profile islanded; /* replaces `power` while the carrier is islanded */
        int64_t for_ms;          /* how long the reserve must last */
        double shortfall_cost;   /* per kW and hour */
        bool shortfall_cost_given;
    } reserve;
    struct supply_header supply;
};

/* A limit on a total over each period: kWh of import, or kg of CO2. */
struct quota {
    double amount, used_so_far;
    struct period period; /* never PERIOD_ENDLESS */
};

/* A connection to a supplier, such as the grid or the gas main. */
struct network {
    const char *name;
    int line, carrier;

    struct profile buy, sell;              /* per kWh; without `sell` there is no export */
    struct profile max_import, max_export; /* INFINITY: no limit */
    int64_t published_day_ms; /* the local time at which tomorrow's prices appear; FOREVER_MS: all data is known */
    struct profile co2_kg_per_kwh;

    struct demand_charge *charges;
    struct quota quotas[NETWORK_MAX_QUOTAS];
    int charge_count, quota_count;
    struct tariff tariff;
    double connection_cost;
    int64_t response_ms; /* the delay of its meter; 0: not stated */

    int offer;
    struct {
        int power, connected;
    } io;
};

#define DEFAULT_UNSERVED_COST_PER_KWH 10

struct load {
    const char *name;
    int line, carrier;

    struct profile power;
    struct profile forecast; /* an external forecast, if it has a column */
    double unserved_cost;    /* per kWh, as costs report it; decisions go by load_worth() */
    bool unserved_cost_given;

    struct {
        int power, shed;
    } io;
};

enum renewable_kind { RENEWABLE_SOLAR, RENEWABLE_WIND, RENEWABLE_OTHER, RENEWABLE_UNSTATED };

/* A wind turbine's power by wind speed. The speeds are in m/s, in rising order. */
struct power_curve {
    double *wind_speeds, *powers_kw;
    int count;
};

struct renewable {
    const char *name;
    int line, carrier;
    enum renewable_kind kind;

    struct profile power;
    struct profile forecast; /* an external forecast, if it has a column */
    struct power_curve power_curve;
    double max_power_kw; /* INFINITY: not stated */
    bool curtailable;
    int64_t response_ms; /* from a new limit until its effect is complete; 0: not stated */
    struct incentive incentive;

    int offer;
    struct {
        int power, limit;
        int hybrid_setpoint; /* of the storage that shares its SunSpec inverter, or NO_POINT */
    } io;
};

/* A state of charge that must be reached each time that the window `when` opens. */
struct soc_target {
    struct window when;
    double soc;
    bool exact; /* false: `soc` is a minimum */
};

/* A power limit that depends on the state of charge. It is a straight line between neighbouring points, and level
 * beyond the first and the last. */
struct soc_limit {
    double *socs, *powers_kw; /* `socs` rises */
    int count;                /* 0: there is no such limit */
};

/* Thermometers that are spaced evenly over a tank's height. They give its level in place of io.soc. */
struct thermometer_string {
    int *points;
    int count;          /* 0: there are none */
    double empty, full; /* the temperature of the whole tank in each state */
};

/* A battery or a thermal tank. Each state of charge (soc) is a fraction of the capacity. */
struct storage {
    const char *name;
    int line, carrier;

    double capacity_kwh, max_charge_kw, max_discharge_kw;
    double charge_efficiency, discharge_efficiency, loss_per_hour;
    double min_soc, max_soc;
    double initial_soc, final_soc; /* NAN: not stated */

    double wear_cost;
    double end_value;    /* per kWh that is left at the end of the horizon */
    bool end_value_auto; /* The end value is derived from the prices instead. */
    struct soc_target *targets;
    int target_count;

    struct soc_limit charge_limit, discharge_limit;
    bool forms_grid;     /* In an island it takes up the imbalance, whatever its setpoint. */
    bool passive;        /* It has no setpoint, and always takes up its carrier's imbalance. */
    int64_t response_ms; /* from a new setpoint until its effect is complete; 0: not stated */
    struct thermometer_string thermometers;

    int offer;
    struct {
        int soc, power, setpoint, fault, local;
        int max_charge, max_discharge; /* what it allows now */
    } io;
};

#define DEFAULT_STATE_DIR "state"

struct control_settings {
    int64_t period_ms;         /* of the control loop */
    int64_t replan_ms;         /* between regular plans */
    int64_t solve_time_ms;     /* the solver's time limit */
    int64_t stale_after_ms;    /* An older reading counts as missing. */
    int64_t start_timeout_ms;  /* how much longer than its lead time a start may take */
    int64_t follow_timeout_ms; /* how long equipment may be far from its setpoint */
    double storage_margin;     /* the share of each storage's range that plans leave to the dispatcher */

    int64_t loop_delay_ms;  /* the longest time from a setpoint until a meter shows its effect */
    double loop_gain;       /* the share of an error that one move corrects */
    int64_t start_delay_ms; /* how long a shortage must last before it starts a machine */
    int64_t smoothing_ms;   /* the time constant of the demand that slow machines and plans follow */

    const char *state_dir;

    bool shadow;         /* Nothing is written to the real plant. */
    bool allow_commands; /* Commands that change the plant are accepted. */
    bool exit_zeroes_storages, exit_stops_machines;
};

struct simulation_settings {
    int64_t start_delay_ms; /* of a machine whose start has no lead time */
    int64_t inertia_ms;     /* how long a carrier without a network rides through a total loss of supply */
    double noise;           /* a power meter's standard deviation, as a share of its reading */

    enum plant_preset preset;
    struct imperfection_changes imperfections; /* applied in order, on top of the preset */
};

/* One entry under `data`. It supplies consecutive columns of site.columns. */
struct data_source {
    const char *path; /* NULL: the column comes only from MQTT */
    struct data_format format;
    int first_column, column_count;

    const char *listed_path; /* as the site file has it */
    uint64_t signature;      /* of the file, before it was read */
    const char *stated_zone; /* as in struct table */
    bool ends_in_mid_line;

    const char *fault; /* why the file, or a column of it, is not in use; or NULL */
    int fault_line;
    bool uses_copy; /* Its last good copy is in use instead. */
};

enum weather { WEATHER_TEMPERATURE, WEATHER_IRRADIANCE, WEATHER_WIND_SPEED, WEATHER_COUNT };
extern const char *const weather_names[WEATHER_COUNT];

struct site {
    struct arena arena; /* owns all of the site's memory */
    const char *path, *name, *currency, *timezone;
    /* A power of ten: roughly how many units of the currency there are in a dollar, judged by the site's prices.
     * Every default and tolerance that is an amount of money is multiplied by it. It is at least 1. */
    double price_level;
    uint64_t signature;          /* of the site file, before it was read */
    struct diagnostics warnings; /* what is legal in its files, but that the user should know of */

    struct calendar calendar;
    /* If the site file gives no holidays, forecasts use those of the time zone's country. Tariffs never do. */
    const struct country *inferred_country;
    struct window *closures;
    int closure_count;

    struct {
        double latitude, longitude; /* degrees north and east; NAN: not known */
    } location;
    struct profile weather[WEATHER_COUNT]; /* Each is available if it has a column. */

    int64_t *step_ms; /* the length of each step of the horizon */
    int step_count, horizon_line;

    struct data_source *sources;
    int source_count;
    struct series *columns; /* Between plans, the daemon replaces their rows with new data. */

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
    struct broker_settings mqtt; /* Without a URL, nothing is published. */
    struct scada_settings scada;
    struct simulation_settings simulation;
    struct study study;
};

/* Reads a site file and its data files. If any is wrong, adds every error found and returns NULL. */
struct site *site_load(const char *path, struct diagnostics *errors);

/* The same, but a data file that is missing or bad is no error: its data source gets a `fault`. Its last good copy
 * is used if there is one, and otherwise its columns may be `awaited`. A NULL `state_dir` means the site's own. */
struct site *site_load_despite_data(const char *path, const char *state_dir, struct diagnostics *errors);

/* As site_load(), and it calls `inspect` with a valid site while the YAML tree still exists. */
struct node;
struct site *site_load_inspected(const char *path, void (*inspect)(struct site *site, const struct node *root),
                                 struct diagnostics *errors);

/* As site_load(), from a YAML tree. Paths in it are relative to the folder of `path`. */
struct site *site_read_tree(const char *path, const struct node *root, struct diagnostics *errors);

/* `site` may be NULL. */
void site_destroy(struct site *site);

int64_t site_horizon_ms(const struct site *site);

int site_asset_count(const struct site *site, enum sim_asset_kind kind);

/* The imperfections with which a simulated asset begins. */
struct imperfections site_imperfections(const struct site *site, enum sim_asset_kind kind, int index);

/* Whether the carrier is the main carrier of a self-regulating or passive unit. */
bool site_regulates_itself(const struct site *site, int carrier);

/* The most that a storage can take or give at this state of charge, by its ratings and its limits by level. */
double storage_max_charge_kw(const struct storage *storage, double soc);
double storage_max_discharge_kw(const struct storage *storage, double soc);

/* Multiplies its power, forecast, maximum and power curve by `size`. Arrays are first copied into the arena. */
void renewable_resize(struct arena *arena, struct renewable *renewable, double size);

static inline double site_default_worth(const struct site *site)
{
    return DEFAULT_UNSERVED_COST_PER_KWH * site->price_level;
}

/* What a kWh of the load is worth beside the other loads. Without a stated cost, it follows the price level. */
static inline double load_worth(const struct site *site, const struct load *load)
{
    if (load->unserved_cost_given || load->unserved_cost > site_default_worth(site))
        return load->unserved_cost;

    return site_default_worth(site);
}

static inline const struct unit *site_unit_of(const struct site *site, int machine)
{
    return &site->units[site->machines[machine].unit];
}

/* The point that meters what the machine consumes or produces of the carrier, or NO_POINT. The meters on its main
 * and second output are in its parts. */
static inline int machine_flow_meter(const struct site *site, int machine, int carrier)
{
    const struct machine *points = &site->machines[machine];

    for (int i = 0; i < points->flow_meter_count; i++) {
        if (points->flow_meters[i].carrier == carrier)
            return points->flow_meters[i].point;
    }
    return NO_POINT;
}

#endif
