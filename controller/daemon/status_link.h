/* Keeps the status that `rhems status` asks for up to date. docs/status.md lists its fields. */
#ifndef RHEMS_CONTROLLER_DAEMON_STATUS_LINK_H
#define RHEMS_CONTROLLER_DAEMON_STATUS_LINK_H

#include "controller/telemetry/telemetry.h"

struct status_link;

/* Returns NULL without a state folder. The other calls accept NULL, and then do nothing. `site_path` may be NULL.
 */
struct status_link *status_link_create(const char *state_dir, const char *site_path);
void status_link_destroy(struct status_link *link);

/* `shadow_cause` says why the daemon holds the core in shadow mode, or is NULL. It must stay valid. */
void status_link_set_site(struct status_link *link, const struct site *site, int64_t real_period_us,
                          const char *shadow_cause);

/* Call it after each period. */
void status_link_publish(struct status_link *link, const struct core *core, const struct reading *readings,
                         const struct loop_health *health);

#endif
