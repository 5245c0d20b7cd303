#include "forecast/learn/situation.h"

#include <math.h>

#include "common/number.h"
#include "forecast/learn/regression.h"

#define ALIKE_WITHIN 0.3
#define ALIKE_HALF_LIFE_DAYS 300
#define DORMANT_SHARE 0.005
#define DORMANT_MS (3 * DAY_MS)

static struct window_rows look_back(struct arena *arena, const struct subject *subject, double from_hours,
                                    double to_hours)
{
    return subject_window(arena, subject,
                          (struct span){subject->anchor_ms - (int64_t)(from_hours * HOUR_MS),
                                        subject->anchor_ms - (int64_t)(to_hours * HOUR_MS)});
}

/* The first load of each other carrier. */
static void add_peers(struct arena *arena, const struct subject *subject, struct situation *situation)
{
    static const double edges_h[PEER_WINDOWS + 1] = {0, 1, 6, 24};
    const struct site *site = subject->site;
    bool taken[SITE_MAX_CARRIERS] = {0};
    taken[site->loads[subject->quantity].carrier] = true;
    for (int i = 0; i < site->load_count && situation->peer_count < MAX_PEERS * PEER_WINDOWS; i++) {
        if (taken[site->loads[i].carrier] || !subject->records->tracks[i].count)
            continue;
        taken[site->loads[i].carrier] = true;
        struct subject peer =
            subject_create(arena, subject->records, subject->almanac, i, subject->anchor_ms, subject->anchor_ms);
        peer.rows = subject->rows;
        for (int j = 0; j < PEER_WINDOWS; j++)
            situation->peers[situation->peer_count++] = look_back(arena, &peer, edges_h[j + 1], edges_h[j]).anomaly;
    }
}

static float **find_alike(struct arena *arena, const struct subject *subject, const struct window_rows *windows)
{
    /* Levels through the last day, and how much each tells. */
    static const struct {
        int window;
        float weight;
    } marks[] = {{1, 1}, {3, 0.5F}, {5, 1}, {6, 0.25F}};
    int rows = subject->rows;
    double sum = 0, squares = 0, count = 0;
    for (int i = 0; i < COUNT_OF(marks); i++)
        for (const float *level = windows[marks[i].window].level; level < windows[marks[i].window].level + rows;
             level++) {
            sum += isnan(*level) ? 0 : *level;
            squares += isnan(*level) ? 0 : *level * *level;
            count += !isnan(*level);
        }
    float near = (float)(ALIKE_WITHIN * ALIKE_WITHIN * fmax(squares / count - sum * sum / count / count, 1e-9));
    float **alike = ARENA_ARRAY(arena, float *, rows), fading = (float)exp2(-1.0 / ALIKE_HALF_LIFE_DAYS);
    for (int row = 0; row < rows; row++) {
        alike[row] = rows_create(arena, rows - row);
        float weight = 1;
        for (int other = row + 1; other < rows; other++) {
            float distance = near;
            for (int i = 0; i < COUNT_OF(marks); i++) {
                const float *level = windows[marks[i].window].level;
                float apart = level[row] - level[other];
                distance += isnan(apart) ? near * !isnan(level[row]) : marks[i].weight * apart * apart;
            }
            weight *= fading;
            alike[row][other - row] = weight * (near / distance) * (near / distance);
        }
    }
    return alike;
}

static bool is_dormant(const struct subject *subject)
{
    const struct history *history = &subject->records->tracks[subject->quantity];
    int quiet = 0;
    while (quiet < history->count &&
           !(fabsf(history->means_kw[history->count - 1 - quiet]) > DORMANT_SHARE * subject->typical_kw))
        quiet++;
    return subject->shape == SHAPE_LOAD && quiet >= DORMANT_MS / HISTORY_BIN_MS &&
           !isnan(history_mean(history, subject->anchor_ms - DORMANT_MS, subject->anchor_ms - DORMANT_MS + DAY_MS));
}

static void add_advice(struct arena *arena, const struct subject *subject, const struct window_rows *latest,
                       const struct window_rows *day, struct situation *situation)
{
    for (int i = 0; i < ADVISER_COUNT; i++) {
        struct advice advice = advice_for(arena, subject, latest, i);
        situation->advised[i][0] = advice.anomaly;
        situation->advised[i][1] = advice_for(arena, subject, day, i).anomaly;
        situation->missed[i] = rows_create(arena, subject->rows);
        for (int row = 0; row < subject->rows && advice.level; row++)
            situation->missed[i][row] =
                latest->level[row] - advice.level[row] - (isnan(advice.bias[row]) ? 0 : advice.bias[row]);
    }
}

struct situation situation_create(struct arena *arena, const struct subject *subject)
{
    static const double edges_h[RECENT_WINDOWS + 1] = {0, 0.25, 1, 2, 4, 7, 12, 18, 24};
    struct window_rows windows[RECENT_WINDOWS], day = look_back(arena, subject, 24, 0);
    struct situation situation = {
        .day_level = day.level, .week_level = rows_create(arena, subject->rows), .dormant = is_dormant(subject)};
    for (int i = 0; i < RECENT_WINDOWS; i++) {
        windows[i] = look_back(arena, subject, edges_h[i + 1], edges_h[i]);
        situation.recent[i] = windows[i].anomaly;
    }
    situation.guessed = windows[0].guessed;
    situation.latest = windows[0].level;
    for (int row = 0; row < subject->rows; row++) {
        double sum = 0, known = 0;
        for (int other = row; other < row + 7 && other < subject->rows; other++) {
            sum += isnan(day.level[other]) ? 0 : day.level[other];
            known += !isnan(day.level[other]);
        }
        situation.week_level[row] = (float)(sum / known);
    }
    if (subject->shape == SHAPE_LOAD)
        add_peers(arena, subject, &situation);
    add_advice(arena, subject, &windows[0], &day, &situation);
    situation.alike = find_alike(arena, subject, windows);
    return situation;
}
