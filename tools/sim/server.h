/* A Modbus TCP server for all of a site's devices, on loopback only. It has no thread, and no client can stall it.
 */
#ifndef RHEMS_TOOLS_SIM_SERVER_H
#define RHEMS_TOOLS_SIM_SERVER_H

#include "tools/sim/registers.h"

enum { SERVER_MAX_CLIENTS = 512 };

struct server;

/* Listens at each device's address. With `free_ports` it moves the devices to free ports of 127.0.0.1 instead;
 * those that shared an address still do. NULL, with errors, if an address is not loopback or is in use. */
struct server *server_open(struct site *site, bool free_ports, struct diagnostics *errors);
void server_close(struct server *server);

/* Returns when a client needs attention, on a signal, or at the given time. */
void server_wait(struct server *server, int64_t until_monotonic_us);

/* Answers what the last wait found. */
void server_answer(struct server *server, struct register_map *map);

#endif
