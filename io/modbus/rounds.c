#include "io/modbus/rounds.h"

#include <errno.h>

enum {
    SILENCES_TO_BENCH = 2, /* after so many in a row, a device is only tried now and then */
    REST_PER_TRIAL = 4,    /* times its length, so that benched devices take at most a fifth of the link's time */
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
    char address[80];
    snprintf(address, sizeof address, "%.54s:%d", station->device->host, station->device->port);
    fail(station, "connect to", address, link->connect_error);
    outputs_distrust(&link->outputs, OUTPUTS_EVERY_DEVICE);
    station->passed_over = true;
    return false;
}

static void note_answer(struct link *link, struct station *station, const char *action, const struct point *point,
                        int error)
{
    station->passed_over = error && !connection_error_is_refusal(error);
    station->silences = station->passed_over ? station->silences + (station->silences < SILENCES_TO_BENCH) : 0;
    if (!error)
        return;
    fail(station, action, point->name, error);
    outputs_distrust(&link->outputs, error == ECONNRESET || error == EPIPE ? OUTPUTS_EVERY_DEVICE : point->device);
}

static void read_block(struct link *link, struct station *station, const struct read_block *block)
{
    uint16_t registers[CONNECTION_MAX_READ];
    pthread_mutex_unlock(&link->lock);
    int error = connection_read(link->connection, station->device, block, registers);
    pthread_mutex_lock(&link->lock);
    note_answer(link, station, "read", block->points[0], error);
    int64_t at_ms = now_ms(link);
    for (int i = 0; i < block->point_count && !error; i++) {
        const struct point *point = block->points[i];
        block->readings[i] =
            (struct reading){codec_decode(point, registers + point->address - block->address), at_ms};
    }
}

static void read_round(struct link *link, const struct station *on_trial)
{
    begin_round(link, on_trial);
    for (struct station *station = link->stations; station < link->stations + link->station_count; station++) {
        if (station->passed_over)
            continue;
        for (int i = 0; i < station->block_count && !link->winding_down && connect_for(link, station); i++)
            read_block(link, station, &station->blocks[i]);
        station->reads = station->round;
    }
}

static void write_output(struct link *link, struct output *output)
{
    struct station *station = link->stations;
    while (station->device != &link->site->devices[output->point->device])
        station++;
    /* Connecting takes time, in which the setpoint may go stale or be withdrawn. */
    if (!outputs_due(&link->outputs, output, now_ms(link)) || !connect_for(link, station) ||
        !outputs_due(&link->outputs, output, now_ms(link)))
        return;
    struct raw_setpoint raw = outputs_begin_send(output);
    pthread_mutex_unlock(&link->lock);
    int error = connection_write(link->connection, station->device, output->point, raw.registers);
    pthread_mutex_lock(&link->lock);
    note_answer(link, station, "write", output->point, error);
    if (!error)
        outputs_confirm(&link->outputs, output, raw, now_ms(link));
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
    for (int i = 1; i <= link->station_count && begin_us >= link->next_trial_us; i++) {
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
    int64_t end_us = clock_monotonic_us();
    link->next_trial_us = others_wait && is_benched(link, next) ? end_us + REST_PER_TRIAL * (end_us - begin_us) : 0;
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

void *rounds_serve(void *context)
{
    struct link *link = context;
    bool wrote_since_poll = true;
    pthread_mutex_lock(&link->lock);
    while (!link->winding_down) {
        int64_t poll = link->polls_asked;
        bool writes = link->batch_tried < link->outputs.batch, reads = link->polls_done < poll;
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
        wrote_since_poll = writes || (wrote_since_poll && !reads);
    }
    send_last_setpoints(link);
    link->stopped = true;
    pthread_cond_broadcast(&link->changed);
    pthread_mutex_unlock(&link->lock);
    return NULL;
}
