#include "io/field/field.h"

#include <stdlib.h>

#include "common/thread.h"
#include "io/modbus/rounds.h"

enum { CLOSING_US = 2000000 };

struct field {
    const struct site *site;
    bool read_only;
    struct gauge *gauges;
    struct link *links;
    int link_count;
};

static void add_station(struct link *link, int device)
{
    const struct site *site = link->site;
    struct station *station = ARENA_APPEND(&link->arena, link->stations, link->station_count);
    station->device = &site->devices[device];
    station->blocks = read_blocks_plan(&link->arena, site, device, &station->block_count);
    for (int i = 0; i < site->point_count; i++)
        if (site->points[i].device == device && !site->points[i].written)
            *ARENA_APPEND(&link->arena, station->points, station->point_count) = i;
    if (!station->device->sunspec)
        return;
    station->sunspec = ARENA_ARRAY(&link->arena, struct sunspec, 1);
    *station->sunspec = (struct sunspec){.connection = link->connection, .device = station->device};
}

static void start_link(struct field *field, const struct plant_clock *clock, const struct device *endpoint)
{
    const struct site *site = field->site;
    struct link *link = &field->links[field->link_count++];
    *link = (struct link){
        .site = site, .clock = clock, .connection = connection_create(endpoint), .gauges = field->gauges};
    link->outputs = outputs_create(&link->arena, site, endpoint);
    for (int i = 0; i < site->device_count; i++)
        if (device_same_endpoint(&site->devices[i], endpoint))
            add_station(link, i);
    pthread_mutex_init(&link->lock, NULL);
    clock_condition_init(&link->changed);
    link->thread = thread_start(rounds_serve, link);
}

struct field *field_open(const struct site *site, const struct plant_clock *clock, bool read_only)
{
    struct field *field = NEW(struct field);
    *field = (struct field){site, read_only, NEW_ARRAY(struct gauge, site->point_count),
                            NEW_ARRAY(struct link, site->device_count), 0};
    for (int i = 0; i < site->point_count; i++)
        field->gauges[i] = GAUGE_UNREAD;
    for (int i = 0; i < site->device_count; i++) {
        int first = 0;
        while (!device_same_endpoint(&site->devices[first], &site->devices[i]))
            first++;
        if (first == i)
            start_link(field, clock, &site->devices[i]);
    }
    return field;
}

static void unlock_and_wake(struct link *link)
{
    pthread_mutex_unlock(&link->lock);
    pthread_cond_broadcast(&link->changed);
}

void field_poll(struct field *field)
{
    for (struct link *link = field->links; link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        link->polls_asked++;
        unlock_and_wake(link);
    }
}

bool field_poll_finished(struct field *field)
{
    bool finished = true;
    for (struct link *link = field->links; finished && link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        finished = link->polls_done == link->polls_asked;
        pthread_mutex_unlock(&link->lock);
    }
    return finished;
}

void field_wait(struct field *field)
{
    for (struct link *link = field->links; link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        while (link->busy || link->polls_done < link->polls_asked || link->batch_tried < link->outputs.batch)
            pthread_cond_wait(&link->changed, &link->lock);
        pthread_mutex_unlock(&link->lock);
    }
}

static void complain(struct device_health *health, const struct point *point, const char *complaint)
{
    if (complaint && !health->failing)
        snprintf(health->cause, sizeof health->cause, "%.70s %s", point->name, complaint);
    health->failing |= complaint != NULL;
}

static void copy_station(const struct link *link, const struct station *station, struct reading *readings,
                         struct device_health *health)
{
    static const char *const complaints[] = {NULL, "has no value", "is outside its plausible range", "is frozen"};
    int alive = station->device->io.alive;
    bool frozen = alive != NO_POINT && link->gauges[alive].trouble == GAUGE_FROZEN;
    *health = station->reads.failing ? station->reads : station->writes;
    for (int i = 0; i < station->point_count; i++) {
        const struct point *point = &link->site->points[station->points[i]];
        const struct gauge *gauge = &link->gauges[station->points[i]];
        readings[station->points[i]] = frozen ? NEVER_READ : gauge->reading;
        complain(health, point, point->watched_only ? NULL : complaints[gauge->trouble]);
    }
}

void field_read(struct field *field, struct reading *readings, struct device_health *health)
{
    for (int i = 0; i < field->site->point_count; i++)
        readings[i] = NEVER_READ;
    for (struct link *link = field->links; link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        for (int i = 0; i < link->station_count; i++)
            copy_station(link, &link->stations[i], readings,
                         &health[link->stations[i].device - field->site->devices]);
        for (int i = 0; i < link->outputs.count; i++)
            complain(&health[link->outputs.at[i].point->device], link->outputs.at[i].point,
                     outputs_complaint(&link->outputs.at[i]));
        pthread_mutex_unlock(&link->lock);
    }
}

void field_write(struct field *field, const double *setpoints)
{
    for (struct link *link = field->links; !field->read_only && link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        outputs_give(&link->outputs, setpoints, plant_clock_at(link->clock, clock_monotonic_us()));
        unlock_and_wake(link);
    }
}

static void stop_link(struct link *link, int64_t deadline_us)
{
    pthread_mutex_lock(&link->lock);
    while (!link->stopped && (!outputs_all_sent(&link->outputs) || link->hands_back) &&
           clock_condition_wait(&link->changed, &link->lock, deadline_us))
        continue;
    link->stopping = true;
    unlock_and_wake(link);
    connection_abort(link->connection);
}

static bool release_link(struct link *link)
{
    pthread_join(link->thread, NULL);
    bool all_sent = outputs_all_sent(&link->outputs);
    connection_destroy(link->connection);
    pthread_cond_destroy(&link->changed);
    pthread_mutex_destroy(&link->lock);
    arena_release(&link->arena);
    return all_sent;
}

bool field_close(struct field *field, bool hand_back)
{
    int64_t deadline_us = clock_monotonic_us() + CLOSING_US;
    bool all_sent = true;
    for (struct link *link = field->links; link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        link->winding_down = true;
        for (int i = 0; i < link->outputs.count; i++)
            link->hands_back |= hand_back && link->outputs.at[i].point->role;
        unlock_and_wake(link);
    }
    for (int i = 0; i < field->link_count; i++)
        stop_link(&field->links[i], deadline_us);
    for (int i = 0; i < field->link_count; i++)
        all_sent &= release_link(&field->links[i]);
    free(field->links);
    free(field->gauges);
    free(field);
    return all_sent;
}
