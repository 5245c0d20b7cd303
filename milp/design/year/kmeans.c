#include "milp/design/year/kmeans.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/random.h"

enum { STARTS = 20, MAX_ROUNDS = 100 };

struct clustering {
    const struct samples *samples;
    double *means, *distance; /* `distance` is squared, from each sample to its mean */
    int *cluster_of, count;
};

static double *mean_of(const struct clustering *clustering, int cluster)
{
    return clustering->means + cluster * clustering->samples->width;
}

/* Offers each sample the clusters from `first` on. Returns the sum of squared distances. */
static double assign(struct clustering *clustering, int first)
{
    const struct samples *samples = clustering->samples;
    double total = 0;
    for (int i = 0; i < samples->count; i++) {
        for (int cluster = first; cluster < clustering->count; cluster++) {
            const double *mean = mean_of(clustering, cluster);
            double distance = 0;
            for (int j = 0; j < samples->width; j++)
                distance += (samples->at[i][j] - mean[j]) * (samples->at[i][j] - mean[j]);
            if (cluster == 0 || distance < clustering->distance[i]) {
                clustering->distance[i] = distance;
                clustering->cluster_of[i] = cluster;
            }
        }
        total += clustering->distance[i];
    }
    return total;
}

/* k-means++: each next mean is a sample, drawn by its squared distance from those so far. */
static double spread_means(struct clustering *clustering, int wanted, struct random *random)
{
    const struct samples *samples = clustering->samples;
    double total = 1;
    clustering->count = 0;
    for (int next = random_below(random, samples->count); clustering->count < wanted && total > 0;) {
        memcpy(mean_of(clustering, clustering->count++), samples->at[next],
               (size_t)samples->width * sizeof(double));
        total = assign(clustering, clustering->count - 1);
        double left = random_between(random, 0, total);
        for (next = 0; next + 1 < samples->count && left >= clustering->distance[next]; next++)
            left -= clustering->distance[next];
    }
    return total;
}

static void move_means(struct clustering *clustering)
{
    const struct samples *samples = clustering->samples;
    int *members = NEW_ARRAY(int, clustering->count);
    for (int i = 0; i < samples->count; i++) {
        double *mean = mean_of(clustering, clustering->cluster_of[i]);
        int count = ++members[clustering->cluster_of[i]];
        for (int j = 0; j < samples->width; j++)
            mean[j] += (samples->at[i][j] - mean[j]) / count;
    }
    free(members);
}

/* Clusters that ended up empty are left out. */
static int find_medoids(const struct clustering *clustering, int *medoids, int *cluster_of)
{
    int count = 0;
    for (int cluster = 0; cluster < clustering->count; cluster++) {
        int nearest = -1;
        for (int i = 0; i < clustering->samples->count; i++)
            if (clustering->cluster_of[i] == cluster) {
                cluster_of[i] = count;
                nearest = nearest < 0 || clustering->distance[i] < clustering->distance[nearest] ? i : nearest;
            }
        if (nearest >= 0)
            medoids[count++] = nearest;
    }
    return count;
}

int kmeans(const struct samples *samples, int wanted, uint64_t seed, int *medoids, int *cluster_of)
{
    struct clustering clustering = {samples, NEW_ARRAY(double, wanted * samples->width + 1),
                                    NEW_ARRAY(double, samples->count), NEW_ARRAY(int, samples->count), 0};
    struct random random = {seed};
    double least = INFINITY;
    int count = 0;
    for (int start = 0; start < STARTS; start++) {
        double before = INFINITY, total = spread_means(&clustering, wanted, &random);
        for (int round = 0; round < MAX_ROUNDS && total < before; round++) {
            move_means(&clustering);
            before = total;
            total = assign(&clustering, 0);
        }
        if (total < least) {
            least = total;
            count = find_medoids(&clustering, medoids, cluster_of);
        }
    }
    free(clustering.means);
    free(clustering.distance);
    free(clustering.cluster_of);
    return count;
}
