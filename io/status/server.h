/* Gives the daemon's latest status to programs on this computer, over a Unix socket.
 *
 * It serves on its own thread, so no client can delay the caller, and it still answers while the caller is stuck.
 * It reads nothing from a client. Only root, the daemon's user and the members of its group get the status:
 *
 *     {"age_s": 0.4, "overdue": false, "status": ...}     or     {"refused": true}
 */
#ifndef RHEMS_IO_STATUS_SERVER_H
#define RHEMS_IO_STATUS_SERVER_H

#include <stdint.h>

/* Until the first one is set, the status is null, and is valid for this long. */
#define STATUS_START_UP_US INT64_C(60000000)

struct status_server;

/* Clients find it by the state folder, or by the site file, which may be NULL. */
struct status_server *status_server_open(const char *state_dir, const char *site_path);
void status_server_close(struct status_server *server);

/* Takes over the JSON text. The status is overdue if no other follows within `valid_us`. */
void status_server_set(struct status_server *server, char *status, int64_t valid_us);

#endif
