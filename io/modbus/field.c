#include "io/modbus/field.h"

#include <stdlib.h>

#include "io/modbus/rounds.h"
#include "io/thread.h"

enum { CLOSING_US = 2000000 };

struct field {
    const struct site *site;
    bool read_only;
    struct link *links;
    int link_count;
};

static void start_link(struct link *link, const struct site *site, const struct plant_clock *clock,
                       const struct device *endpoint)
{
    *link = (struct link){.site = site, .clock = clock, .connection = connection_create(endpoint)};
    link->outputs = outputs_create(&link->arena, site, endpoint);
    for (int i = 0; i < site->device_count; i++)
        if (device_same_endpoint(&site->devices[i], endpoint)) {
            struct station *station = ARENA_APPEND(&link->arena, link->stations, link->station_count);
            station->device = &site->devices[i];
            station->blocks = read_blocks_plan(&link->arena, site, i, &station->block_count);
        }
    pthread_mutex_init(&link->lock, NULL);
    clock_condition_init(&link->changed);
    link->thread = io_thread_start(rounds_serve, link);
}

struct field *field_open(const struct site *site, const struct plant_clock *clock, bool read_only)
{
    struct field *field = NEW(struct field);
    *field = (struct field){site, read_only, NEW_ARRAY(struct link, site->device_count), 0};
    for (int i = 0; i < site->device_count; i++) {
        int first = 0;
        while (!device_same_endpoint(&site->devices[first], &site->devices[i]))
            first++;
        if (first == i)
            start_link(&field->links[field->link_count++], site, clock, &site->devices[i]);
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

static void copy_station(const struct site *site, const struct station *station, struct reading *readings,
                         struct device_health *health)
{
    for (const struct read_block *block = station->blocks; block < station->blocks + station->block_count; block++)
        for (int i = 0; i < block->point_count; i++)
            readings[block->points[i] - site->points] = block->readings[i];
    health[station->device - site->devices] = station->reads.failing ? station->reads : station->writes;
}

void field_read(struct field *field, struct reading *readings, struct device_health *health)
{
    for (int i = 0; i < field->site->point_count; i++)
        readings[i] = NEVER_READ;
    for (struct link *link = field->links; link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        for (int i = 0; i < link->station_count; i++)
            copy_station(field->site, &link->stations[i], readings, health);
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
    while (!link->stopped && !outputs_all_sent(&link->outputs) &&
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

bool field_close(struct field *field)
{
    int64_t deadline_us = clock_monotonic_us() + CLOSING_US;
    bool all_sent = true;
    for (struct link *link = field->links; link < field->links + field->link_count; link++) {
        pthread_mutex_lock(&link->lock);
        link->winding_down = true;
        unlock_and_wake(link);
    }
    for (int i = 0; i < field->link_count; i++)
        stop_link(&field->links[i], deadline_us);
    for (int i = 0; i < field->link_count; i++)
        all_sent &= release_link(&field->links[i]);
    free(field->links);
    free(field);
    return all_sent;
}
