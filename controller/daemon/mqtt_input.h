/* Handles the messages that come from the broker: operators' commands and updates of series.
 *
 * The reply to an accepted command is held back until its effect is on disk. An operator who has the reply can then
 * rely on the command across a restart. */
#ifndef RHEMS_CONTROLLER_DAEMON_MQTT_INPUT_H
#define RHEMS_CONTROLLER_DAEMON_MQTT_INPUT_H

#include "controller/daemon/recorder.h"
#include "controller/daemon/series_updates.h"
#include "io/mqtt/mqtt.h"

struct mqtt_input;

/* The subtopics that are handled here. The list ends with NULL. */
extern const char *const mqtt_input_subscriptions[];

/* Commands go to the core through the recorder. */
struct mqtt_input *mqtt_input_create(struct recorder *recorder);

/* Every reply must have been sent. */
void mqtt_input_destroy(struct mqtt_input *input);

/* Call before each step. It handles a limited number of messages, and the rest wait. `mqtt` may be NULL. */
void mqtt_input_receive(struct mqtt_input *input, struct mqtt *mqtt, struct core *core,
                        struct series_updates *series_updates);

/* Sends, in order, the replies that need not wait any longer. `saved_ms` is the time of the state on disk. */
void mqtt_input_send_saved_replies(struct mqtt_input *input, struct mqtt *mqtt, int64_t saved_ms, int64_t now_ms);

/* For when nothing can be saved, or the connection is about to close. */
void mqtt_input_send_all_replies(struct mqtt_input *input, struct mqtt *mqtt);

#endif
