/* Which family of designs is worth its own problems. Where the relaxation flatters a large machine, thousands of
 * designs that differ only in their small ones fall together. Private to milp/design/search/. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_FAMILIES_H
#define RHEMS_MILP_DESIGN_SEARCH_FAMILIES_H

#include "milp/design/search/worker.h"

struct family_record {
    struct family family;
    double gain; /* the last time; INFINITY before the first */
    int tries;
};

/* It starts as {0}. */
struct families {
    struct family_record *records;
    int count, capacity;
};

/* The record of the family of a design's `size` dearest units; NULL if it builds fewer. */
struct family_record *families_find(struct families *families, const struct catalogue *catalogue,
                                    const double *values, int size);

#endif
