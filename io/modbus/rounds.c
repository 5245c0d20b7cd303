#include "io/modbus/rounds.h"

#include <errno.h>

#include "io/modbus/sunspec_control.h"

enum {
    SILENCES_TO_BENCH = 2, /* after so many in a row, a device is only tried now and then */
    REST_PER_TRIAL = 4,    /* times its length, so that benched devices take at most a fifth of the link's time */
    POLLS_BETWEEN_READ_BACKS = 10,
    LAST_RETRY_US = 50000,
};

static int64_t now_ms(const struct link *link)
{
    return plant_clock_at(link->clock, clock_monotonic_us());
}

static bool is_benched(const struct link *link, const struct station *station)
{
    return station->silences >= SILENCES_TO_BENCH && link->station_count > 1;
}

/* A round is of one station on trial, or else of all that are not benched. */
static void begin_round(struct link *link, const struct station *on_trial)
{
    link->connect_error = 0;
    for (struct station *station = link->stations; station < link->stations + link->station_count; station++) {
        station->round = (struct device_health){0};
        station->passed_over = on_trial ? station != on_trial : is_benched(link, station);
    }
}

static void fail(struct station *station, const char *action, const char *subject, int error)
{
    if (!station->round.failing)
        snprintf(station->round.cause, sizeof station->round.cause, "cannot %s %.60s: %s", action, subject,
                 connection_error_text(error));
    station->round.failing = true;
}

static bool connect_for(struct link *link, struct station *station)
{
    if (station->passed_over || link->stopping)
        return false;
    if (!link->connect_error) {
        pthread_mutex_unlock(&link->lock);
        link->connect_error = connection_open(link->connection, station->device);
        pthread_mutex_lock(&link->lock);
    }
    if (!link->connect_error)
        return true;
    fail(station, "connect to", device_address(station->device).text, link->connect_error);
    outputs_distrust(&link->outputs, OUTPUTS_EVERY_DEVICE);
    station->passed_over = true;
    return false;
}

static void note_answer(struct link *link, struct station *station, const char *action, const char *subject,
                        int error)
{
    station->passed_over = error && !connection_error_is_refusal(error);
    station->silences = station->passed_over ? station->silences + (station->silences < SILENCES_TO_BENCH) : 0;
    if (!error)
        return;
    fail(station, action, subject, error);
    outputs_distrust(&link->outputs, error == ECONNRESET || error == EPIPE
                                         ? OUTPUTS_EVERY_DEVICE
                                         : (int)(station->device - link->site->devices));
    /* It may come back with other firmware, and its models elsewhere. */
    if (station->sunspec && station->passed_over)
        station->sunspec->model_count = 0;
}

static void take_block(struct link *link, const struct read_block *block, const uint16_t *registers)
{
    for (int i = 0; i < block->point_count; i++) {
        const struct point *point = block->points[i];
        const uint16_t *own = registers + point->address - block->address;
        uint16_t factor = point->has_factor ? registers[point->factor_address - block->address] : 0;
        if (point->written)
            outputs_read_back(outputs_find(&link->outputs, point), own, factor);
        else
            gauge_update(&link->gauges[point - link->site->points], point, codec_decode(point, own, factor),
                         fabs(point->scale) * codec_factor(factor), now_ms(link));
    }
}

static void read_block(struct link *link, struct station *station, struct read_block *block)
{
    if (!block->refused && !link->winding_down && connect_for(link, station)) {
        uint16_t registers[CONNECTION_MAX_READ];
        pthread_mutex_unlock(&link->lock);
        int error = connection_read(link->connection, station->device, block->table, block->address, block->count,
                                    registers);
        pthread_mutex_lock(&link->lock);
        bool write_only = block->point_count == 1 && block->points[0]->written && !block->points[0]->has_factor;
        block->refused = connection_error_is_unmapped(error) && (block->piece_count > 1 || write_only);
        note_answer(link, station, "read", block->points[0]->name, block->refused ? 0 : error);
        if (!error)
            take_block(link, block, registers);
    }
    for (int i = 0; block->refused && block->piece_count > 1 && i < block->piece_count; i++)
        read_block(link, station, &block->pieces[i]);
}

static bool discover(struct link *link, struct station *station)
{
    if (!connect_for(link, station) || station->sunspec->model_count)
        return !station->passed_over && !link->stopping;
    pthread_mutex_unlock(&link->lock);
    int error = sunspec_discover(station->sunspec);
    pthread_mutex_lock(&link->lock);
    note_answer(link, station, "discover", station->device->name, error);
    return !error;
}

static void read_roles(struct link *link, struct station *station)
{
    for (int i = 0; i < station->point_count && !link->winding_down; i++) {
        const struct point *point = &link->site->points[station->points[i]];
        if (!point->role)
            continue;
        if (!discover(link, station))
            return;
        double value;
        pthread_mutex_unlock(&link->lock);
        int error = sunspec_read_role(station->sunspec, point->role, &value);
        pthread_mutex_lock(&link->lock);
        note_answer(link, station, "read", point->name, error);
        if (!error)
            gauge_update(&link->gauges[station->points[i]], point, value, 0, now_ms(link));
    }
}

static bool has_readings(const struct read_block *block)
{
    bool any = false;
    for (int i = 0; i < block->point_count; i++)
        any |= !block->points[i]->written;
    return any;
}

/* Where it costs a request of its own: after each write, and now and then in case another has written. */
static bool needs_reading_back(const struct link *link, const struct read_block *block)
{
    bool needed = link->polls_asked % POLLS_BETWEEN_READ_BACKS == 0;
    for (int i = 0; i < block->point_count; i++) {
        const struct output *output = outputs_find(&link->outputs, block->points[i]);
        needed |= output->unchecked || output->mismatches || output->point->has_factor;
    }
    return needed;
}

static void read_round(struct link *link, const struct station *on_trial)
{
    begin_round(link, on_trial);
    for (struct station *station = link->stations; station < link->stations + link->station_count; station++) {
        if (station->passed_over)
            continue;
        for (int i = 0; i < station->block_count; i++)
            if (has_readings(&station->blocks[i]))
                read_block(link, station, &station->blocks[i]);
        read_roles(link, station);
        for (int i = 0; i < station->block_count; i++)
            if (!has_readings(&station->blocks[i]) && needs_reading_back(link, &station->blocks[i]))
                read_block(link, station, &station->blocks[i]);
        station->reads = station->round;
    }
}

static struct station *station_of(const struct link *link, const struct point *point)
{
    struct station *station = link->stations;
    while (station->device != &link->site->devices[point->device])
        station++;
    return station;
}

static void write_output(struct link *link, struct output *output)
{
    const struct point *point = output->point;
    struct station *station = station_of(link, point);
    /* Connecting takes time, in which the setpoint may go stale or be withdrawn. */
    if (!outputs_due(&link->outputs, output, now_ms(link)) ||
        !(point->role ? discover : connect_for)(link, station) ||
        !outputs_due(&link->outputs, output, now_ms(link)))
        return;
    struct setpoint setpoint = outputs_begin_send(output);
    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    codec_encode(point, setpoint.value, output->factor, registers);
    pthread_mutex_unlock(&link->lock);
    int error = point->role ? sunspec_write_role(station->sunspec, point, setpoint.value)
                            : connection_write(link->connection, station->device, point->table, point->address,
                                               point_width(point), point->function_16, registers);
    pthread_mutex_lock(&link->lock);
    note_answer(link, station, "write", point->name, error);
    if (!error)
        outputs_confirm(&link->outputs, output, setpoint, now_ms(link));
}

static void write_round(struct link *link, const struct station *on_trial)
{
    begin_round(link, on_trial);
    for (int i = 0; i < link->outputs.count; i++)
        write_output(link, &link->outputs.at[i]);
    for (struct station *station = link->stations; station < link->stations + link->station_count; station++)
        if (station->round.failing || !station->passed_over)
            station->writes = station->round;
}

/* Gives the next benched station in turn its chance. */
static void hold_trial(struct link *link)
{
    int64_t begin_us = clock_monotonic_us();
    const struct station *next = NULL;
    bool others_wait = false;
    for (int i = 1; i <= link->station_count && now_ms(link) >= link->next_trial_ms; i++) {
        const struct station *station = &link->stations[(link->last_tried + i) % link->station_count];
        others_wait |= !is_benched(link, station);
        if (!next && is_benched(link, station))
            next = station;
    }
    if (!next)
        return;
    link->last_tried = (int)(next - link->stations);
    read_round(link, next);
    if (!next->passed_over)
        write_round(link, next);
    double rest_ms = REST_PER_TRIAL * (double)(clock_monotonic_us() - begin_us) / 1000 * link->clock->speed;
    link->next_trial_ms = others_wait && is_benched(link, next) ? now_ms(link) + (int64_t)rest_ms : -FOREVER_MS;
}

static void send_last_setpoints(struct link *link)
{
    while (!link->stopping && !outputs_all_sent(&link->outputs) && !outputs_expired(&link->outputs, now_ms(link))) {
        write_round(link, NULL);
        hold_trial(link);
        if (!outputs_all_sent(&link->outputs))
            clock_condition_wait(&link->changed, &link->lock, clock_monotonic_us() + LAST_RETRY_US);
    }
}

static void hand_back(struct link *link)
{
    begin_round(link, NULL);
    for (const struct output *output = link->outputs.at; output && output < link->outputs.at + link->outputs.count;
         output++) {
        struct station *station = station_of(link, output->point);
        if (!output->point->role || !output->sent.batch || !discover(link, station))
            continue;
        pthread_mutex_unlock(&link->lock);
        sunspec_release_role(station->sunspec, output->point);
        pthread_mutex_lock(&link->lock);
    }
}

void *rounds_serve(void *context)
{
    struct link *link = context;
    bool wrote_since_poll = true;
    pthread_mutex_lock(&link->lock);
    while (!link->winding_down) {
        int64_t poll = link->polls_asked;
        bool writes = link->batch_tried < link->outputs.batch, reads = link->polls_done < poll;
        link->busy = writes || reads;
        if (writes) {
            link->batch_tried = link->outputs.batch;
            write_round(link, NULL);
        }
        if (reads) {
            read_round(link, NULL);
            link->polls_done = poll;
        }
        /* A trial is least in the way just after the writes. A link that gets none holds it after the reads. */
        if (writes || (reads && !wrote_since_poll))
            hold_trial(link);
        else if (!reads)
            pthread_cond_wait(&link->changed, &link->lock);
        link->busy = false;
        pthread_cond_broadcast(&link->changed);
        wrote_since_poll = writes || (wrote_since_poll && !reads);
    }
    send_last_setpoints(link);
    if (link->hands_back)
        hand_back(link);
    link->stopped = true;
    pthread_cond_broadcast(&link->changed);
    pthread_mutex_unlock(&link->lock);
    return NULL;
}
