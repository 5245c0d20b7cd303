#include "controller/record/quarter.h"

#include <math.h>
#include <stdlib.h>

#include "controller/persist/json_fields.h"

/* The mean of a shorter time could show a peak that the utility's meter never saw. The margin is for rounding. */
#define MIN_SEEN_HOURS (hours_of(QUARTER_HOUR_MS) / 2 - 1e-9)

/* A meter that misses a few readings still counts as the source of the mean. */
#define MIN_MEASURED_SHARE 0.95

/* The saved form of a track is a list of these. It is part of the database's format. */
enum { SAVED_TOTAL, SAVED_HOURS, SAVED_MEASURED_HOURS, SAVED_LAST, SAVED_LOWEST, SAVED_HIGHEST, SAVED_COUNT };

static bool counts_edges(enum track_rule rule)
{
    return rule == TRACK_RISES || rule == TRACK_FALLS;
}

static char *join_name(const struct track_owner *owner, const char *field)
{
    struct track_name name;
    snprintf(name.text, sizeof name.text, "%s", owner->words[0]);

    for (int i = 1; i < COUNT_OF(owner->words) && owner->words[i]; i++)
        name = track_of(name.text, owner->words[i], NULL);

    return memory_strdup(track_of(name.text, field, NULL).text);
}

static double saved_number(const json_t *list, int place, double otherwise)
{
    const json_t *number = json_array_get(list, (size_t)place);

    return json_is_number(number) ? json_number_value(number) : otherwise;
}

static void add_track(struct quarter *quarter, char *name, enum track_rule rule)
{
    const json_t *saved = json_object_get(quarter->saved, name);

    RESERVE(quarter->tracks, quarter->capacity, quarter->count + 1);
    quarter->tracks[quarter->count] = (struct track_sums){
        .name = name,
        .rule = rule,
        .total = saved_number(saved, SAVED_TOTAL, 0),
        .hours = saved_number(saved, SAVED_HOURS, 0),
        .measured_hours = saved_number(saved, SAVED_MEASURED_HOURS, 0),
        .last = saved_number(saved, SAVED_LAST, NAN),
        .lowest = saved_number(saved, SAVED_LOWEST, NAN),
        .highest = saved_number(saved, SAVED_HIGHEST, NAN),
    };
    quarter->count++;
}

void quarter_begin_samples(struct quarter *quarter, double hours)
{
    quarter->next = 0;
    quarter->hours = hours;
}

void track_sample(struct quarter *quarter, const struct track_owner *owner, const char *field, enum track_rule rule,
                  double value, enum track_origin origin)
{
    if (quarter->next == quarter->count)
        add_track(quarter, join_name(owner, field), rule);

    struct track_sums *track = &quarter->tracks[quarter->next];
    quarter->next++;
    if (!isfinite(value) || quarter->hours == 0)
        return;

    if (rule == TRACK_RISES)
        track->total += value > track->last;
    else if (rule == TRACK_FALLS)
        track->total += value < track->last;
    else
        track->total += value * quarter->hours;

    track->hours += quarter->hours;
    if (origin == TRACK_MEASURED)
        track->measured_hours += quarter->hours;

    track->lowest = fmin(track->lowest, value);
    track->highest = fmax(track->highest, value);
    track->last = value;
}

static double unless_zero(double value)
{
    return value == 0 ? NAN : value;
}

double track_value(const struct track_sums *track)
{
    if (track->hours <= 0)
        return NAN;

    double mean = track->total / track->hours;
    bool is_seen_enough = track->hours >= MIN_SEEN_HOURS;

    switch (track->rule) {
    case TRACK_MEAN:
        return is_seen_enough ? mean : NAN;
    case TRACK_NONZERO_MEAN:
        return is_seen_enough ? unless_zero(mean) : NAN;
    case TRACK_BRIEF_MEAN:
        return mean;
    case TRACK_SHARE:
        return unless_zero(fmin(1, track->total / hours_of(QUARTER_HOUR_MS)));
    case TRACK_LAST:
        return track->last;
    case TRACK_SWING:
        return track->highest - track->lowest;
    default:
        return unless_zero(track->total);
    }
}

bool track_is_measured(const struct track_sums *track)
{
    return track->measured_hours >= MIN_MEASURED_SHARE * track->hours;
}

void quarter_open(struct quarter *quarter, int64_t start_ms)
{
    quarter->start_ms = start_ms;

    for (int i = 0; i < quarter->count; i++) {
        struct track_sums *track = &quarter->tracks[i];
        *track = (struct track_sums){track->name, track->rule, .lowest = NAN, .highest = NAN, .last = track->last};
    }
}

/* It leaves out what the track's rule does not need, because it is written often. */
static json_t *track_json(const struct track_sums *track)
{
    const double numbers[SAVED_COUNT] = {track->total, track->hours,  track->measured_hours,
                                         track->last,  track->lowest, track->highest};

    size_t count = SAVED_LAST;
    if (track->rule == TRACK_SWING)
        count = SAVED_COUNT;
    else if (track->rule == TRACK_LAST || counts_edges(track->rule))
        count = SAVED_LOWEST;

    return json_exact_list(numbers, count);
}

static json_t *sums_json(const struct quarter *quarter)
{
    if (quarter->count == 0)
        return json_incref(quarter->saved);

    json_t *sums = json_object();
    for (int i = 0; i < quarter->count; i++) {
        const struct track_sums *track = &quarter->tracks[i];
        if (track->hours > 0 || counts_edges(track->rule))
            json_object_set_new(sums, track->name, track_json(track));
    }
    return sums;
}

void quarter_forget_tracks(struct quarter *quarter)
{
    int64_t start_ms = quarter->start_ms;
    json_t *sums = sums_json(quarter);

    quarter_release(quarter);
    *quarter = (struct quarter){.start_ms = start_ms, .saved = sums};
}

json_t *quarter_json(const struct quarter *quarter)
{
    return json_pack("{sIso*}", "start", (json_int_t)quarter->start_ms, "sums", sums_json(quarter));
}

void quarter_resume(struct quarter *quarter, const json_t *saved)
{
    int64_t start_ms = json_integer_value(json_object_get(saved, "start"));
    bool is_sound = start_ms > 0 && start_ms < FOREVER_MS && start_ms % QUARTER_HOUR_MS == 0;
    if (!is_sound || quarter->start_ms != 0)
        return;

    quarter_release(quarter);
    *quarter = (struct quarter){.start_ms = start_ms, .saved = json_incref(json_object_get(saved, "sums"))};
}

void quarter_release(struct quarter *quarter)
{
    for (int i = 0; i < quarter->count; i++)
        free(quarter->tracks[i].name);

    free(quarter->tracks);
    json_decref(quarter->saved);
}
