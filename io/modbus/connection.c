#include "io/modbus/connection.h"

#include <errno.h>
#include <modbus/modbus.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/number.h"

enum { BITS_A_BYTE = 11, MIN_FRAME_GAP_US = 1750, MAX_DRAIN_TIMEOUTS = 4 };

struct connection {
    struct device endpoint;
    modbus_t *carrier; /* it connects */
    modbus_t *framer;  /* it makes requests; another context only for RTU over TCP, for which libmodbus has none */
    int64_t quiet_until_us;
    pthread_mutex_t lock; /* over changes to what follows */
    int descriptor;       /* -1: closed */
    bool aborted;
};

struct connection *connection_create(const struct device *endpoint)
{
    struct connection *connection = NEW(struct connection);
    char port[12];
    snprintf(port, sizeof port, "%d", endpoint->port);
    connection->endpoint = *endpoint;
    connection->carrier =
        endpoint->transport == TRANSPORT_RTU
            ? modbus_new_rtu(endpoint->host, endpoint->baud, endpoint->parity, 8, endpoint->stop_bits)
            : modbus_new_tcp_pi(endpoint->host, port);
    connection->framer = endpoint->transport == TRANSPORT_RTU_OVER_TCP ? modbus_new_rtu("unused", 19200, 'E', 8, 1)
                                                                       : connection->carrier;
    if (!connection->carrier || !connection->framer)
        abort(); /* out of memory: the address has been validated */
    /* With no timeout between bytes, the response timeout bounds the whole reply. */
    modbus_set_byte_timeout(connection->framer, 0, 0);
    pthread_mutex_init(&connection->lock, NULL);
    connection->descriptor = -1;
    return connection;
}

static void disconnect(struct connection *connection)
{
    pthread_mutex_lock(&connection->lock);
    connection->descriptor = -1;
    pthread_mutex_unlock(&connection->lock);
    modbus_close(connection->carrier);
}

void connection_destroy(struct connection *connection)
{
    disconnect(connection);
    if (connection->framer != connection->carrier)
        modbus_free(connection->framer);
    modbus_free(connection->carrier);
    pthread_mutex_destroy(&connection->lock);
    free(connection);
}

void connection_abort(struct connection *connection)
{
    pthread_mutex_lock(&connection->lock);
    connection->aborted = true;
    if (connection->descriptor >= 0)
        shutdown(connection->descriptor, SHUT_RDWR);
    pthread_mutex_unlock(&connection->lock);
}

static void set_timeout(modbus_t *modbus, int64_t timeout_us)
{
    modbus_set_response_timeout(modbus, (uint32_t)(timeout_us / 1000000), (uint32_t)(timeout_us % 1000000));
}

/* Records the descriptor, or -1, and says whether the connection may go on. */
static bool admit(struct connection *connection, int descriptor)
{
    pthread_mutex_lock(&connection->lock);
    bool admitted = !connection->aborted;
    connection->descriptor = admitted ? descriptor : -1;
    pthread_mutex_unlock(&connection->lock);
    return admitted;
}

int connection_open(struct connection *connection, const struct device *device)
{
    if (connection->descriptor >= 0)
        return 0;
    if (!admit(connection, -1))
        return ECANCELED;
    set_timeout(connection->carrier, 1000 * device->timeout_ms);
    if (modbus_connect(connection->carrier) < 0)
        return errno == EINPROGRESS ? ETIMEDOUT : errno;
    int descriptor = modbus_get_socket(connection->carrier), error = 0;
    modbus_set_socket(connection->framer, descriptor);
    if (descriptor >= FD_SETSIZE) /* libmodbus would abort */
        error = EMFILE;
    /* Two masters on one line would take each other's replies. */
    else if (device->transport == TRANSPORT_RTU && flock(descriptor, LOCK_EX | LOCK_NB) != 0 &&
             errno == EWOULDBLOCK)
        error = EBUSY;
    else if (!admit(connection, descriptor))
        error = ECANCELED;
    if (error)
        disconnect(connection);
    return error;
}

static int64_t transfer_us(const struct connection *connection, int bytes)
{
    return connection->endpoint.baud ? INT64_C(1000000) * BITS_A_BYTE * bytes / connection->endpoint.baud : 0;
}

/* Discards what comes, until nothing has for `quiet_ms`. False if the line is gone, or never falls quiet. */
static bool drain(const struct connection *connection, int64_t quiet_ms)
{
    int64_t deadline_us = clock_monotonic_us() + 1000 * MAX_DRAIN_TIMEOUTS * (quiet_ms + 10);
    struct pollfd line = {.fd = connection->descriptor, .events = POLLIN};
    for (char bytes[256]; poll(&line, 1, (int)quiet_ms) > 0;)
        if (read(line.fd, bytes, sizeof bytes) <= 0 || clock_monotonic_us() > deadline_us)
            return false;
    return true;
}

static void begin_request(struct connection *connection, const struct device *device, int count)
{
    clock_sleep_until(connection->quiet_until_us);
    if (device->transport != TRANSPORT_TCP)
        drain(connection, 0);
    modbus_set_slave(connection->framer, device->unit_id);
    set_timeout(connection->framer, 1000 * device->timeout_ms + transfer_us(connection, 2 * count + 16));
}

static bool is_exception(int error)
{
    return error >= EMBXILFUN && error <= EMBXGTAR;
}

static int conclude(struct connection *connection, const struct device *device, int result)
{
    int error = result < 0 ? errno : 0;
    if (error && !is_exception(error)) {
        /* An RTU reply names no request, and a serial server may pass a late one on to the next connection. */
        bool line_is_sound = device->transport != TRANSPORT_TCP && (error == ETIMEDOUT || error > MODBUS_ENOBASE) &&
                             drain(connection, device->timeout_ms);
        if (!line_is_sound || device->transport != TRANSPORT_RTU)
            disconnect(connection);
    }
    int64_t gap_us = device->transport == TRANSPORT_RTU ? max_i64(MIN_FRAME_GAP_US, transfer_us(connection, 4)) : 0;
    connection->quiet_until_us = clock_monotonic_us() + max_i64(gap_us, 1000 * device->pause_ms);
    return error;
}

int connection_read(struct connection *connection, const struct device *device, enum point_table table, int address,
                    int count, uint16_t *registers)
{
    if (connection->descriptor < 0 || !admit(connection, connection->descriptor))
        return ENOTCONN;
    begin_request(connection, device, count);
    if (table == TABLE_HOLDING || table == TABLE_INPUT)
        return conclude(connection, device,
                        (table == TABLE_HOLDING ? modbus_read_registers : modbus_read_input_registers)(
                            connection->framer, address, count, registers));
    uint8_t bits[CONNECTION_MAX_READ];
    int error = conclude(connection, device,
                         (table == TABLE_COIL ? modbus_read_bits : modbus_read_input_bits)(connection->framer,
                                                                                           address, count, bits));
    for (int i = 0; i < count && !error; i++)
        registers[i] = bits[i];
    return error;
}

int connection_write(struct connection *connection, const struct device *device, enum point_table table,
                     int address, int count, bool function_16, const uint16_t *registers)
{
    if (connection->descriptor < 0 || !admit(connection, connection->descriptor))
        return ENOTCONN;
    begin_request(connection, device, count);
    if (table == TABLE_COIL)
        return conclude(connection, device, modbus_write_bit(connection->framer, address, registers[0]));
    if (count == 1 && !function_16)
        return conclude(connection, device, modbus_write_register(connection->framer, address, registers[0]));
    return conclude(connection, device, modbus_write_registers(connection->framer, address, count, registers));
}

bool connection_error_is_refusal(int error)
{
    return (is_exception(error) && error != EMBXGPATH && error != EMBXGTAR) || error >= ERROR_NOT_SUNSPEC;
}

bool connection_error_is_unmapped(int error)
{
    return error == EMBXILFUN || error == EMBXILADD || error == EMBXILVAL;
}

const char *connection_error_text(int error)
{
    switch (error) {
    case ETIMEDOUT:
        return "No answer in time";
    case EBUSY:
        return "Another rhems is using the line";
    case ERROR_NOT_SUNSPEC:
        return "No SunSpec marker at 40000, 0 or 50000";
    case ERROR_NOT_OFFERED:
        return "The device's SunSpec models do not offer it";
    case ERROR_NOT_KEPT:
        return "The device does not keep what is written";
    default:
        return modbus_strerror(error);
    }
}
