/* The state that all sections of a site file are read with. Private to config/.
 *
 * load.c reads the sections in order. No function stops at an error: it adds the error to `source`, goes on with a
 * harmless value, and load.c discards the site at the end. config/yaml/fields.h explains how keys are read. */
#ifndef RHEMS_CONFIG_SITE_READER_PRIVATE_H
#define RHEMS_CONFIG_SITE_READER_PRIVATE_H

#include "config/site.h"
#include "config/yaml/quantities.h"

struct site_reader {
    const struct source *source;
    struct site *site;       /* as far as it has been read */
    const struct node *maps; /* the register maps that `io` sections may refer to */
    bool data_failed;        /* A data file could not be read, so unknown columns are not reported as well. */

    bool tolerates_data; /* as for site_load_despite_data() */
    const char *state_dir;
    int spare_columns; /* how many more fit into site.columns */
};

/* The functions below read devices and I/O points. They are in config/site/field/. */

void read_devices(struct site_reader *reader, const struct node *node);

/* An `io` section that is being read. The caller closes `fields`. */
struct io_reader {
    struct site_reader *reader;
    struct fields fields;
    const char *prefix; /* of the points' names */
    int device;         /* the default device, or -1 */
    bool device_wrong;
    bool is_of_device;        /* The points are a device's own, and not an asset's. */
    bool is_of_flows;         /* The points are a machine's flow meters. */
    int shift;                /* added to each address */
    struct quantity quantity; /* of the next points. It begins as a power of the asset's carrier. */
};

enum point_use { READS_VALUE, READS_STATE, READS_ANYTHING, WRITES_VALUE, WRITES_STATE };

struct io_reader io_open(struct site_reader *reader, const struct node *node, const char *prefix);

/* Returns the point under `key`, or NO_POINT. The point must be able to hold every value from `low` to `high`. */
int io_point(struct io_reader *io, const char *key, enum point_use use, double low, double high);

/* As io_point(), for the reading at `index` in a list. Its name ends in the list's key and a number from 1. */
int io_listed_reading(struct io_reader *io, const struct node *item, int index, double low, double high);

/* As io_point(). On a SunSpec device, an absent key selects the standard point, and `none` selects no point. */
int io_role(struct io_reader *io, const char *key, enum point_role role, double low, double high);

/* Sets the plausible range of a reading, unless the site file states one. */
void io_default_range(struct io_reader *io, int point, double lowest, double highest);

/* Call this after all points have been read. */
void check_point_overlaps(struct site_reader *reader);

#endif
