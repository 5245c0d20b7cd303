#include "io/modbus/connection.h"

#include <errno.h>
#include <modbus/modbus.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>

struct connection {
    modbus_t *modbus;
    pthread_mutex_t lock; /* over changes to what follows */
    int socket;           /* -1: closed */
    bool aborted;
};

struct connection *connection_create(const struct device *endpoint)
{
    struct connection *connection = NEW(struct connection);
    char port[12];
    snprintf(port, sizeof port, "%d", endpoint->port);
    connection->modbus = modbus_new_tcp_pi(endpoint->host, port);
    if (!connection->modbus)
        abort(); /* out of memory: the address has been validated */
    /* With no timeout between bytes, the response timeout bounds the whole reply. */
    modbus_set_byte_timeout(connection->modbus, 0, 0);
    pthread_mutex_init(&connection->lock, NULL);
    connection->socket = -1;
    return connection;
}

static void disconnect(struct connection *connection)
{
    pthread_mutex_lock(&connection->lock);
    connection->socket = -1;
    pthread_mutex_unlock(&connection->lock);
    modbus_close(connection->modbus);
}

void connection_destroy(struct connection *connection)
{
    disconnect(connection);
    modbus_free(connection->modbus);
    pthread_mutex_destroy(&connection->lock);
    free(connection);
}

void connection_abort(struct connection *connection)
{
    pthread_mutex_lock(&connection->lock);
    connection->aborted = true;
    if (connection->socket >= 0)
        shutdown(connection->socket, SHUT_RDWR);
    pthread_mutex_unlock(&connection->lock);
}

static void address_device(struct connection *connection, const struct device *device)
{
    modbus_set_slave(connection->modbus, device->unit_id);
    modbus_set_response_timeout(connection->modbus, (uint32_t)(device->timeout_ms / 1000),
                                (uint32_t)(device->timeout_ms % 1000 * 1000));
}

/* Records the socket, or -1, and says whether the connection may go on. */
static bool admit(struct connection *connection, int socket)
{
    pthread_mutex_lock(&connection->lock);
    bool admitted = !connection->aborted;
    connection->socket = admitted ? socket : -1;
    pthread_mutex_unlock(&connection->lock);
    return admitted;
}

int connection_open(struct connection *connection, const struct device *device)
{
    if (connection->socket >= 0)
        return 0;
    if (!admit(connection, -1))
        return ECANCELED;
    address_device(connection, device);
    if (modbus_connect(connection->modbus) < 0)
        return errno == EINPROGRESS ? ETIMEDOUT : errno;
    if (admit(connection, modbus_get_socket(connection->modbus)))
        return 0;
    disconnect(connection);
    return ECANCELED;
}

static bool is_exception(int error)
{
    return error >= EMBXILFUN && error <= EMBXGTAR;
}

static int conclude(struct connection *connection, int result)
{
    int error = result < 0 ? errno : 0;
    if (error && !is_exception(error))
        disconnect(connection);
    return error;
}

int connection_read(struct connection *connection, const struct device *device, const struct read_block *block,
                    uint16_t registers[CONNECTION_MAX_READ])
{
    address_device(connection, device);
    if (block->table == TABLE_HOLDING || block->table == TABLE_INPUT)
        return conclude(connection,
                        (block->table == TABLE_HOLDING ? modbus_read_registers : modbus_read_input_registers)(
                            connection->modbus, block->address, block->count, registers));
    uint8_t bits[CONNECTION_MAX_READ];
    int error = conclude(connection, (block->table == TABLE_COIL ? modbus_read_bits : modbus_read_input_bits)(
                                         connection->modbus, block->address, block->count, bits));
    for (int i = 0; i < block->count && !error; i++)
        registers[i] = bits[i];
    return error;
}

int connection_write(struct connection *connection, const struct device *device, const struct point *point,
                     const uint16_t *registers)
{
    address_device(connection, device);
    if (point->type == TYPE_BIT)
        return conclude(connection, modbus_write_bit(connection->modbus, point->address, registers[0]));
    if (point_width(point) == 1)
        return conclude(connection, modbus_write_register(connection->modbus, point->address, registers[0]));
    return conclude(connection,
                    modbus_write_registers(connection->modbus, point->address, point_width(point), registers));
}

bool connection_error_is_refusal(int error)
{
    return is_exception(error) && error != EMBXGPATH && error != EMBXGTAR;
}

const char *connection_error_text(int error)
{
    return error == ETIMEDOUT ? "No answer in time" : modbus_strerror(error);
}
