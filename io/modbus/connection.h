/* One Modbus TCP connection, through libmodbus. Calls block for at most the device's timeout.
 *
 * A request returns 0 or an errno value. Any error but a Modbus exception closes the connection, because a late
 * reply would be taken for the answer to the next request. */
#ifndef RHEMS_IO_MODBUS_CONNECTION_H
#define RHEMS_IO_MODBUS_CONNECTION_H

#include "io/modbus/blocks.h"

enum { CONNECTION_MAX_READ = 2000 };

struct connection;

struct connection *connection_create(const struct device *endpoint);
void connection_destroy(struct connection *connection);

/* Connects, unless it is connected. Looking up a host name is not bound by the timeout. */
int connection_open(struct connection *connection, const struct device *device);

/* A bit is read into, and written from, one register. */
int connection_read(struct connection *connection, const struct device *device, const struct read_block *block,
                    uint16_t registers[CONNECTION_MAX_READ]);
int connection_write(struct connection *connection, const struct device *device, const struct point *point,
                     const uint16_t *registers);

/* The one call for another thread: fails the request under way, and all later ones. */
void connection_abort(struct connection *connection);

/* Whether the error is the device's own answer, as opposed to silence, nonsense or a gateway's apology. */
bool connection_error_is_refusal(int error);
const char *connection_error_text(int error);

#endif
