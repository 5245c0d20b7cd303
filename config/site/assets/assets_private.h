/* What the readers of the asset kinds share. Private to config/site/assets/.
 *
 * To add a kind of asset, add its struct to config/site.h and its reader to this folder. Then declare the reader in
 * config/site/sections_private.h, and call it from read_assets() in config/site/load.c. */
#ifndef RHEMS_CONFIG_SITE_ASSETS_ASSETS_PRIVATE_H
#define RHEMS_CONFIG_SITE_ASSETS_ASSETS_PRIVATE_H

#include "config/site/sections_private.h"
#include "config/site/values_private.h"

/* No campus reaches a gigawatt, so a larger reading comes from a faulty meter. */
#define MAX_PLAUSIBLE_KW 1e6

/* Equipment may be overloaded, but not to more than this multiple of its rating. */
#define MAX_PLAUSIBLE_OVERLOAD 2

/* This widens a plausible range, so that it allows for meter noise even if the rating is zero. */
#define PLAUSIBLE_MARGIN_KW 1

/* shared_keys.c: opens the asset's `io`. Its points are named SECTION.ASSET.KEY. */
struct io_reader open_asset_io(struct site_reader *reader, struct fields *asset, const char *section);

/* The constant that the site file states for a limit or a power. It is 0 if the key is absent or names a column. */
double stated_constant_kw(const struct profile *profile);

/* Reads the key `forecast`, which must name a data column. */
struct profile read_external_forecast(struct site_reader *reader, struct fields *asset, struct quantity power);

/* Reads the key `response_time`. It is 0 if the key is absent. */
int64_t read_response_time(const struct source *source, struct fields *asset);

/* Adds the error "KEY: `cause`" if the map has this key. */
void refuse_key(struct fields *fields, const char *key, const char *cause);

#define NOT_IN_A_STUDY "a sizing study assumes that all plant follows setpoints; leave this key out"
#define NOT_ON_OFFER "a sizing study supports this key only on plant that exists, without 'build'"

struct incentive read_incentive(struct site_reader *reader, const struct node *node);

/* A quantity of the unit's main output, which may be a percentage of its rating. */
struct quantity output_quantity_of(const struct source *source, const struct unit *unit, enum quantity_kind kind);

double read_ramp(const struct source *source, const struct node *node, const struct unit *unit, double fallback);

/* energy_content.c */
void read_energy_content(const struct source *source, const struct node *node, struct energy_content *content);

/* offers.c: reads the asset's `build`. Returns the index of its offer, or NO_OFFER. */
int read_offer(struct site_reader *reader, struct fields *asset, enum offer_kind kind, int asset_index);

/* unit_offers.c: the same for a unit. With an offer, it sets the unit's `count` to the most that may be built. */
int read_unit_offer(struct site_reader *reader, struct fields *fields, struct unit *unit);

/* Reads and checks the parts of an offer that depend on the unit's curve and ramps. Call it after they are read. */
void finish_unit_offer(struct site_reader *reader, struct fields *fields, const struct unit *unit);

/* starts.c: reads a unit's kinds of start. Call it after the unit's ramp limits and minimum times are read. */
void read_starts(struct site_reader *reader, struct fields *fields, struct unit *unit);

/* machines.c: adds the unit's machines to the site. `io` has one entry for each machine, or is NULL. Flow meters
 * are judged by the curves, so they are passed over if those have an error. */
void add_machines(struct site_reader *reader, const struct node *io, struct unit *unit, bool has_sound_curves);

#endif
