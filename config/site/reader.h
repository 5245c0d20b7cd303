/* Shared by the files that read the sections of a site file. Private to config/. */
#ifndef RHEMS_CONFIG_SITE_READER_H
#define RHEMS_CONFIG_SITE_READER_H

#include "config/site.h"
#include "config/yaml/fields.h"

struct site_reader {
    const struct source *source;
    struct site *site;
    const struct node *maps;
    bool data_failed; /* so an unknown column is no news */
};

/* values.c: what many sections hold. A wrong carrier reads as 0. */
int read_carrier_named(struct site_reader *reader, const struct node *node, const char *name);
int read_carrier(struct site_reader *reader, struct fields *fields);
struct profile read_profile(struct site_reader *reader, const struct node *node, struct range range,
                            double fallback);
struct window read_window(struct site_reader *reader, struct fields *fields);
int64_t read_time_of_day(struct site_reader *reader, const struct node *node, int64_t fallback_ms);
unsigned read_days(struct site_reader *reader, const struct node *node);
struct quota read_quota(struct site_reader *reader, const struct node *node, const char *amount_key);
struct period read_period(struct site_reader *reader, struct fields *fields, const struct node *per);
struct incentive read_incentive(struct site_reader *reader, const struct node *node);

/* study.c. The others read an asset's `build`, and return its offer or NO_OFFER. */
void read_study(struct site_reader *reader, const struct node *node);
int read_offer(struct site_reader *reader, struct fields *asset, enum offer_kind kind, int index);
int read_unit_offer(struct site_reader *reader, struct fields *fields, struct unit *unit);
void check_unit_offer(struct site_reader *reader, struct fields *fields, const struct unit *unit);

/* data.c */
void read_data(struct site_reader *reader, const struct node *node);

/* surroundings.c */
void read_calendar(struct site_reader *reader, struct fields *top);
void read_location(struct site_reader *reader, const struct node *node);
void read_weather(struct site_reader *reader, const struct node *node);

/* assets.c, units.c: each reads the map of one section. */
void read_carriers(struct site_reader *reader, const struct node *node);
void read_networks(struct site_reader *reader, const struct node *node);
void read_loads(struct site_reader *reader, const struct node *node);
void read_renewables(struct site_reader *reader, const struct node *node);
void read_storages(struct site_reader *reader, const struct node *node);
void read_units(struct site_reader *reader, const struct node *node);

/* curves.c: the keys of `fields` that describe a curve. A wrong curve is left with no tables. */
void read_curve(struct site_reader *reader, struct fields *fields, struct curve *curve);

/* curves.c: the carriers under `produces` and `consumes` become the curve's flows, or must match those it has.
 * `values` gets each flow's node and `signs` its direction. */
bool read_flows(struct site_reader *reader, struct fields *fields, struct curve *curve,
                const struct node *values[CURVE_MAX_FLOWS], int signs[CURVE_MAX_FLOWS]);

/* polynomials.c: samples polynomials into the curve's tables. */
bool read_polynomial(struct site_reader *reader, const struct node *node, struct curve *curve,
                     int signs[CURVE_MAX_FLOWS]);

/* surfaces.c: gives a line its second degree of freedom, and checks that a curve's shape is sound. */
bool curve_add_bypass(struct site_reader *reader, const struct node *node, struct curve *curve, const int *signs);
bool curve_add_post_firing(struct site_reader *reader, const struct node *node, struct curve *curve, int *signs);
bool curve_check_shape(struct site_reader *reader, const struct node *node, const struct curve *curve);

/* devices.c */
void read_devices(struct site_reader *reader, const struct node *node);

/* formats.c: how a point's registers hold its value; and the part of that which a SunSpec point may have too. */
void read_point_format(const struct source *source, struct fields *fields, bool is_state, struct point *point);
void read_point_habits(const struct source *source, struct fields *fields, struct point *point);

/* points.c: the registers that assets and devices name. */
struct io_reader {
    struct site_reader *reader;
    struct fields fields;
    const char *prefix; /* of the points' names */
    int device;         /* the default, or -1 */
    bool device_wrong;
    int shift; /* added to each address */
};

enum point_use { READS_VALUE, READS_STATE, READS_ANYTHING, WRITES_VALUE, WRITES_STATE };

struct io_reader io_open(struct site_reader *reader, const struct node *node, const char *prefix);

/* The point under `key`, or NO_POINT. It must be able to hold every value from `low` to `high`. */
int io_point(struct io_reader *io, const char *key, enum point_use use, double low, double high);

/* As io_point(), but on a SunSpec device an absent key means the device's own, and `none` means no point. */
int io_role(struct io_reader *io, const char *key, enum point_role role, double low, double high);

#define NO_CAMPUS_KW 1e6
#define PAST_RATING 2

/* What a reading can be at most, unless the site file says otherwise. */
void io_presume_range(struct io_reader *io, int point, double lowest, double highest);
void check_point_overlaps(struct site_reader *reader);

#endif
