/* One Modbus connection or serial line, through libmodbus. Calls block for about the device's timeout at most.
 *
 * A request returns 0 or an errno value. After any error but a Modbus exception, a late reply could be taken for
 * the answer to the next request. So a socket is closed, and a serial line is left to fall quiet and then emptied.
 */
#ifndef RHEMS_IO_MODBUS_CONNECTION_H
#define RHEMS_IO_MODBUS_CONNECTION_H

#include "config/point.h"

enum { CONNECTION_MAX_READ = 2000 };

/* Beside errno's and libmodbus's. */
enum { ERROR_NOT_SUNSPEC = 0x52480000, ERROR_NOT_OFFERED, ERROR_NOT_KEPT };

struct connection;

struct connection *connection_create(const struct device *endpoint);
void connection_destroy(struct connection *connection);

/* Connects, unless it is connected. Looking up a host name is not bound by the timeout. */
int connection_open(struct connection *connection, const struct device *device);

/* A bit is read into, and written from, one register. One register is written with function 6, unless told not. */
int connection_read(struct connection *connection, const struct device *device, enum point_table table, int address,
                    int count, uint16_t *registers);
int connection_write(struct connection *connection, const struct device *device, enum point_table table,
                     int address, int count, bool function_16, const uint16_t *registers);

/* The one call for another thread: fails all later requests, and on a socket the one under way. */
void connection_abort(struct connection *connection);

/* Whether the error is the device's own answer, as opposed to silence, nonsense or a gateway's apology. */
bool connection_error_is_refusal(int error);

/* Whether the device says that it has no such registers. */
bool connection_error_is_unmapped(int error);
const char *connection_error_text(int error);

#endif
