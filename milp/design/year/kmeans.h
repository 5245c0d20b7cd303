/* Seeded k-means. Private to milp/design/year/. */
#ifndef RHEMS_MILP_DESIGN_YEAR_KMEANS_H
#define RHEMS_MILP_DESIGN_YEAR_KMEANS_H

#include <stdint.h>

struct samples {
    const double *const *at;
    int count, width;
};

/* The best of several starts. `medoids` gets the sample nearest each cluster's mean, and `cluster_of` each sample's
 * cluster. Returns how many clusters there are: fewer than `wanted` if fewer samples differ. */
int kmeans(const struct samples *samples, int wanted, uint64_t seed, int *medoids, int *cluster_of);

#endif
