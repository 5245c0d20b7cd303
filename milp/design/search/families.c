#include "milp/design/search/families.h"

#include <math.h>
#include <string.h>

static struct family dearest_units(const struct catalogue *catalogue, const double *values, int size)
{
    const struct site *site = catalogue->study;
    struct design design = catalogue_design(catalogue, values);
    struct family family = {0};
    while (family.count < size) {
        int dearest = NO_OFFER;
        double most = -1;
        for (int i = 0; i < site->study.offer_count; i++) {
            double investment = offer_investment(&site->study.offers[i], design.copies[i], design.size[i]);
            if (site->study.offers[i].kind == OFFER_UNIT && design.copies[i] && investment > most) {
                most = investment;
                dearest = i;
            }
        }
        if (dearest == NO_OFFER)
            break;
        family.machines[family.count++] =
            site->units[site->study.offers[dearest].asset].first_machine + (int)design.copies[dearest] - 1;
        design.copies[dearest] = 0;
    }
    return family;
}

struct family_record *families_find(struct families *families, const struct catalogue *catalogue,
                                    const double *values, int size)
{
    struct family family = dearest_units(catalogue, values, size);
    if (family.count < size)
        return NULL;
    for (int i = 0; i < families->count; i++)
        if (!memcmp(&families->records[i].family, &family, sizeof family))
            return &families->records[i];
    RESERVE(families->records, families->capacity, families->count + 1);
    families->records[families->count] = (struct family_record){family, INFINITY, 0};
    return &families->records[families->count++];
}
