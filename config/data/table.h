/* Series files as people and providers really send them. docs/data.md lists the forms. */
#ifndef RHEMS_CONFIG_DATA_TABLE_H
#define RHEMS_CONFIG_DATA_TABLE_H

#include "common/diagnostics.h"
#include "common/series.h"
#include "common/zone.h"

enum { TABLE_MAX_MB = 512, TABLE_MAX_JSON_MB = 32, TABLE_MAX_COLUMNS = 256 };

enum date_order { DATES_UNSTATED, DATES_DAY_FIRST, DATES_MONTH_FIRST };
enum decimal_mark { DECIMAL_UNSTATED, DECIMAL_POINT, DECIMAL_COMMA };
enum stamp_place { STAMPS_UNSTATED, STAMPS_START, STAMPS_END };
enum energy_kind { ENERGY_UNSTATED, ENERGY_NO, ENERGY_INTERVAL, ENERGY_COUNTER };

/* Each list begins with the word for the second value, and ends in NULL. */
extern const char *const date_order_words[], *const decimal_mark_words[], *const stamp_place_words[],
                                                                              *const energy_kind_words[];

/* What the user has said of a file. The rest is taken from the file, or refused as ambiguous. */
struct data_format {
    const struct zone *zone; /* of stamps that have no offset */
    enum date_order dates;
    enum decimal_mark decimal;
    enum stamp_place stamps;
    enum energy_kind energy; /* unstated: a column whose unit is one of energy is energy per interval */
};

struct table {
    struct series *columns;
    int column_count;
    bool used_zone; /* some stamp had no offset */
};

/* False, with errors, if the file as a whole cannot be read. A column that cannot has a `fault`. */
bool table_read(struct table *table, struct arena *arena, const char *path, const struct data_format *format,
                struct diagnostics *errors);

/* The same for bytes that came some other way, under a name for the errors. */
bool table_parse(struct table *table, struct arena *arena, const char *name, const char *bytes, size_t size,
                 const struct data_format *format, struct diagnostics *errors);

/* Letter case does not matter, and the unit may be left off. */
bool column_is_named(const struct series *column, const char *name);

/* NULL if none is so named, or several are. */
const struct series *table_column(const struct table *table, const char *name);

#endif
