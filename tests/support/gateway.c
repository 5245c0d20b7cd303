#include "tests/support/gateway.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/support/waiting.h"

/* Byte offsets in a Modbus TCP request. */
enum { UNIT_AT = 6, FUNCTION_AT = 7, ADDRESS_AT = 8, OPERAND_AT = 10 };

struct gateway *gateway_create(void)
{
    struct gateway *gateway = NEW(struct gateway);
    gateway->listener = bind_free_port(&gateway->port);
    gateway->registers =
        modbus_mapping_new(GATEWAY_REGISTERS, GATEWAY_REGISTERS, GATEWAY_REGISTERS, GATEWAY_REGISTERS);
    pthread_mutex_init(&gateway->lock, NULL);
    return gateway;
}

static void log_request(struct gateway *gateway, const uint8_t *request)
{
    int address = MODBUS_GET_INT16_FROM_INT8(request, ADDRESS_AT);
    int operand = MODBUS_GET_INT16_FROM_INT8(request, OPERAND_AT);
    size_t used = strlen(gateway->log);

    snprintf(gateway->log + used, sizeof gateway->log - used, "%d@%d:%d ", request[FUNCTION_AT], address, operand);
}

static void answer(struct gateway *gateway, modbus_t *modbus, const uint8_t *request, int length)
{
    int function = request[FUNCTION_AT];
    bool writes_registers =
        function == MODBUS_FC_WRITE_SINGLE_REGISTER || function == MODBUS_FC_WRITE_MULTIPLE_REGISTERS;
    bool refuses = writes_registers && gateway->behaviour[request[UNIT_AT]] == UNIT_REFUSES_REGISTER_WRITES;

    pthread_mutex_lock(&gateway->lock);
    log_request(gateway, request);
    if (refuses)
        modbus_reply_exception(modbus, request, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
    else
        modbus_reply(modbus, request, length, gateway->registers);
    pthread_mutex_unlock(&gateway->lock);
}

static void handle_request(const struct gateway_client *client, modbus_t *modbus, const uint8_t *request,
                           int length)
{
    struct gateway *gateway = client->gateway;
    int unit = request[UNIT_AT];
    gateway->requests[unit]++;

    while (gateway->behaviour[unit] == UNIT_HOLDS_REPLY)
        clock_sleep_until(clock_monotonic_us() + 1000);

    if (gateway->behaviour[unit] == UNIT_HANGS_UP)
        shutdown(client->socket, SHUT_RDWR);
    else if (gateway->behaviour[unit] != UNIT_IS_SILENT)
        answer(gateway, modbus, request, length);
}

static void *serve_client(void *context)
{
    const struct gateway_client *client = context;
    modbus_t *modbus = modbus_new_tcp("127.0.0.1", client->gateway->port);
    modbus_set_socket(modbus, client->socket);

    for (;;) {
        uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
        int length = modbus_receive(modbus, request);
        if (length <= 0)
            break;
        handle_request(client, modbus, request, length);
    }

    modbus_free(modbus);
    return NULL;
}

static void *accept_clients(void *context)
{
    struct gateway *gateway = context;

    while (gateway->connections < GATEWAY_MAX_CLIENTS) {
        int socket = accept(gateway->listener, NULL, NULL);
        if (socket < 0)
            break;

        struct gateway_client *client = &gateway->clients[gateway->connections];
        gateway->connections++;
        *client = (struct gateway_client){.gateway = gateway, .socket = socket};
        pthread_create(&client->thread, NULL, serve_client, client);
    }
    return NULL;
}

void gateway_listen(struct gateway *gateway)
{
    assert_int_equal(listen(gateway->listener, SOMAXCONN), 0);
    assert_int_equal(pthread_create(&gateway->acceptor, NULL, accept_clients, gateway), 0);
    gateway->listening = true;
}

void gateway_destroy(struct gateway *gateway)
{
    /* This frees any thread that is holding a reply. */
    for (int unit = 0; unit < GATEWAY_UNITS; unit++)
        gateway->behaviour[unit] = UNIT_HANGS_UP;

    shutdown(gateway->listener, SHUT_RDWR);
    if (gateway->listening)
        pthread_join(gateway->acceptor, NULL);

    for (int i = 0; i < gateway->connections; i++) {
        shutdown(gateway->clients[i].socket, SHUT_RDWR);
        pthread_join(gateway->clients[i].thread, NULL);
        close(gateway->clients[i].socket);
    }

    close(gateway->listener);
    modbus_mapping_free(gateway->registers);
    free(gateway);
}

void gateway_set_input(struct gateway *gateway, int address, int value)
{
    pthread_mutex_lock(&gateway->lock);
    gateway->registers->tab_input_registers[address] = (uint16_t)value;
    pthread_mutex_unlock(&gateway->lock);
}

void gateway_set_holding(struct gateway *gateway, int address, int value)
{
    pthread_mutex_lock(&gateway->lock);
    gateway->registers->tab_registers[address] = (uint16_t)value;
    pthread_mutex_unlock(&gateway->lock);
}

int gateway_holding(struct gateway *gateway, int address)
{
    pthread_mutex_lock(&gateway->lock);
    int value = gateway->registers->tab_registers[address];
    pthread_mutex_unlock(&gateway->lock);
    return value;
}

const char *gateway_take_log(struct gateway *gateway)
{
    static char taken[GATEWAY_LOG_BYTES];

    pthread_mutex_lock(&gateway->lock);
    memcpy(taken, gateway->log, sizeof taken);
    gateway->log[0] = '\0';
    pthread_mutex_unlock(&gateway->lock);
    return taken;
}
