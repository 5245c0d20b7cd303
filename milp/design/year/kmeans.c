#include "milp/design/year/kmeans.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/random.h"

enum { START_COUNT = 20, MAX_ITERATIONS = 100, NO_POINT = -1 };

struct clustering {
    const struct kmeans_data *data;
    int cluster_count;
    double *centroids;        /* by cluster, then dimension */
    int *cluster_of;          /* by point */
    double *squared_distance; /* from each point to its centroid */
};

static double *centroid_of(const struct clustering *clustering, int cluster)
{
    return clustering->centroids + cluster * clustering->data->dimensions;
}

static double squared_distance(const double *a, const double *b, int dimensions)
{
    double sum = 0;

    for (int i = 0; i < dimensions; i++)
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sum;
}

/* Moves each point to the nearest centroid. Only the centroids from `first_changed` on need to be tried. Returns
 * the inertia, which is the sum of the squared distances. */
static double assign_points(struct clustering *clustering, int first_changed)
{
    const struct kmeans_data *data = clustering->data;
    double inertia = 0;

    for (int i = 0; i < data->count; i++) {
        for (int cluster = first_changed; cluster < clustering->cluster_count; cluster++) {
            double distance = squared_distance(data->points[i], centroid_of(clustering, cluster), data->dimensions);

            if (cluster == 0 || distance < clustering->squared_distance[i]) {
                clustering->squared_distance[i] = distance;
                clustering->cluster_of[i] = cluster;
            }
        }
        inertia += clustering->squared_distance[i];
    }
    return inertia;
}

/* Draws a point with a probability in proportion to its squared distance from its centroid. */
static int draw_distant_point(const struct clustering *clustering, double inertia, struct random *random)
{
    double remaining = random_between(random, 0, inertia);
    int point = 0;

    while (point + 1 < clustering->data->count && remaining >= clustering->squared_distance[point]) {
        remaining -= clustering->squared_distance[point];
        point++;
    }
    return point;
}

/* This is k-means++. Returns the inertia. */
static double seed_centroids(struct clustering *clustering, int max_clusters, struct random *random)
{
    const struct kmeans_data *data = clustering->data;
    int point = random_below(random, data->count);
    double inertia = INFINITY;

    clustering->cluster_count = 0;
    for (int cluster = 0; cluster < max_clusters && inertia > 0; cluster++) {
        memcpy(centroid_of(clustering, cluster), data->points[point], (size_t)data->dimensions * sizeof(double));
        clustering->cluster_count++;

        inertia = assign_points(clustering, cluster);
        point = draw_distant_point(clustering, inertia, random);
    }
    return inertia;
}

/* Each centroid becomes the mean of its points. It is a running mean, so an empty cluster keeps its centroid. */
static void update_centroids(struct clustering *clustering)
{
    const struct kmeans_data *data = clustering->data;
    int *sizes = NEW_ARRAY(int, clustering->cluster_count);

    for (int i = 0; i < data->count; i++) {
        int cluster = clustering->cluster_of[i];
        double *centroid = centroid_of(clustering, cluster);

        sizes[cluster]++;
        for (int j = 0; j < data->dimensions; j++)
            centroid[j] += (data->points[i][j] - centroid[j]) / sizes[cluster];
    }
    free(sizes);
}

/* Runs Lloyd's algorithm until it stops improving. Returns the final inertia. */
static double refine(struct clustering *clustering, double inertia)
{
    double previous_inertia = INFINITY;

    for (int iteration = 0; iteration < MAX_ITERATIONS && inertia < previous_inertia; iteration++) {
        previous_inertia = inertia;
        update_centroids(clustering);
        inertia = assign_points(clustering, 0);
    }
    return inertia;
}

/* NO_POINT if the cluster is empty. */
static int find_medoid(const struct clustering *clustering, int cluster)
{
    int medoid = NO_POINT;

    for (int i = 0; i < clustering->data->count; i++) {
        if (clustering->cluster_of[i] != cluster)
            continue;
        if (medoid == NO_POINT || clustering->squared_distance[i] < clustering->squared_distance[medoid])
            medoid = i;
    }
    return medoid;
}

void kmeans(const struct kmeans_data *data, int max_clusters, uint64_t seed, int *medoids, int *cluster_of)
{
    struct clustering clustering = {.data = data,
                                    .centroids = NEW_ARRAY(double, max_clusters * data->dimensions + 1),
                                    .cluster_of = NEW_ARRAY(int, data->count),
                                    .squared_distance = NEW_ARRAY(double, data->count)};
    struct random random = {seed};
    double best_inertia = INFINITY;

    for (int start = 0; start < START_COUNT; start++) {
        double seeded_inertia = seed_centroids(&clustering, max_clusters, &random);
        double inertia = refine(&clustering, seeded_inertia);

        if (inertia < best_inertia) {
            best_inertia = inertia;
            memcpy(cluster_of, clustering.cluster_of, (size_t)data->count * sizeof *cluster_of);
            for (int cluster = 0; cluster < clustering.cluster_count; cluster++)
                medoids[cluster] = find_medoid(&clustering, cluster);
        }
    }

    free(clustering.centroids);
    free(clustering.cluster_of);
    free(clustering.squared_distance);
}
