/* Clusters points by k-means: Lloyd's algorithm from several k-means++ starts. The same seed always gives the same
 * result. Private to milp/design/year/. */
#ifndef RHEMS_MILP_DESIGN_YEAR_KMEANS_H
#define RHEMS_MILP_DESIGN_YEAR_KMEANS_H

#include <stdint.h>

struct kmeans_data {
    const double *const *points; /* by point, then dimension */
    int count, dimensions;
};

/* Fills `cluster_of` with each point's cluster, and `medoids` with the point nearest to each cluster's centroid.
 * If fewer than `max_clusters` points differ, some clusters stay empty, and their medoids mean nothing. */
void kmeans(const struct kmeans_data *data, int max_clusters, uint64_t seed, int *medoids, int *cluster_of);

#endif
