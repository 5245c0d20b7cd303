#include "tools/bill/stored.h"

#include <math.h>

#include "common/number.h"
#include "tools/stored/stored.h"

void stored_meters_read(struct site *site, struct database *database, struct span span, struct bill_meter *meters)
{
    static const char *const prefixes[] = {"networks.", "columns.", NULL};

    struct span needed = span;
    for (int i = 0; i < site->network_count; i++)
        needed.from_ms = min_i64(needed.from_ms, bill_lookback_ms(&site->networks[i], span.from_ms));

    struct stored stored = stored_read(&site->arena, database, needed, prefixes);
    stored_fill_columns(&stored, site);

    for (int i = 0; i < site->network_count; i++) {
        const char *name = site->networks[i].name;
        const double *import_kw = stored_track(&stored, track_of("networks", name, "import"))->values;
        const double *export_kw = stored_track(&stored, track_of("networks", name, "export"))->values;
        const struct series *import = stored_series(&stored, import_kw);

        if (!isnan(series_mean(import, span.from_ms, span.to_ms)))
            meters[i] = (struct bill_meter){import, stored_series(&stored, export_kw), 1};
    }
}
