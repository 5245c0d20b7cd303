/* Owns the connection to the broker, and decides what is published and when. docs/mqtt.md lists the topics.
 *
 * Without a broker nothing is published, but events are still logged and stored, and the totals are counted. */
#ifndef RHEMS_CONTROLLER_DAEMON_PUBLISHER_H
#define RHEMS_CONTROLLER_DAEMON_PUBLISHER_H

#include "controller/telemetry/telemetry.h"
#include "io/database/database.h"
#include "io/mqtt/mqtt.h"

struct publisher;

/* `broker_url` replaces the site's broker. Without `may_use_site_broker`, the site's broker and its credentials are
 * never used. The database keeps the events, the totals, the interval records and the undelivered messages. The
 * state folder has the saved reports. Each pointer may be NULL. */
struct publisher *publisher_create(struct database *database, const char *state_dir, const char *broker_url,
                                   bool may_use_site_broker);

/* It must be disconnected. */
void publisher_destroy(struct publisher *publisher);

/* Begins to publish for a site, which must outlive the connection. It must be disconnected. */
void publisher_connect(struct publisher *publisher, const struct site *site, const char *const *subscriptions);
void publisher_disconnect(struct publisher *publisher);

/* NULL while disconnected, or if there is no broker. */
struct mqtt *publisher_connection(const struct publisher *publisher);

/* How a plan job went, whether or not it found a plan. */
void publisher_send_solver_report(struct publisher *publisher, const struct plan_job *job);

/* The core's new plan and its forecasts. It takes over `plan_text`, which is that plan as JSON. */
void publisher_send_plan(struct publisher *publisher, const struct core *core, char *plan_text);

/* Takes the events out of a core that will make no further step. */
void publisher_send_events(struct publisher *publisher, struct alarms *alarms);

/* Call after each step. It takes the events out of the core, and raises the broker alarm. It fills in the count of
 * dropped records in `health` itself. */
void publisher_send_period(struct publisher *publisher, struct core *core, const struct reading *readings,
                           struct loop_health health);

#endif
