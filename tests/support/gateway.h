/* A Modbus TCP gateway for tests, served by libmodbus on 127.0.0.1. Its units share one set of registers, and each
 * can be made to misbehave. */
#ifndef RHEMS_TESTS_SUPPORT_GATEWAY_H
#define RHEMS_TESTS_SUPPORT_GATEWAY_H

#include <modbus/modbus.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { GATEWAY_UNITS = 8, GATEWAY_REGISTERS = 100, GATEWAY_MAX_CLIENTS = 256, GATEWAY_LOG_BYTES = 4096 };

enum unit_behaviour {
    UNIT_ANSWERS,
    UNIT_IS_SILENT,
    UNIT_HOLDS_REPLY, /* until its behaviour is changed */
    UNIT_HANGS_UP,
    UNIT_REFUSES_REGISTER_WRITES,
};

struct gateway_client {
    struct gateway *gateway;
    pthread_t thread;
    int socket;
};

struct gateway {
    /* A test may use these at any time. The arrays are indexed by unit id. */
    int port;
    atomic_int behaviour[GATEWAY_UNITS];
    atomic_int requests[GATEWAY_UNITS];
    atomic_int connections;

    pthread_mutex_t lock; /* guards `registers` and `log` */
    modbus_mapping_t *registers;
    char log[GATEWAY_LOG_BYTES];

    int listener;
    bool listening;
    pthread_t acceptor;
    struct gateway_client clients[GATEWAY_MAX_CLIENTS];
};

/* The gateway has its port at once, but refuses connections until it listens. */
struct gateway *gateway_create(void);
void gateway_listen(struct gateway *gateway);
void gateway_destroy(struct gateway *gateway);

void gateway_set_input(struct gateway *gateway, int address, int value);
void gateway_set_holding(struct gateway *gateway, int address, int value);
int gateway_holding(struct gateway *gateway, int address);

/* The requests that were answered since the last call, each as "function@address:operand ". The operand is a count,
 * or the value of a single write. The text is valid until the next call. */
const char *gateway_take_log(struct gateway *gateway);

#endif
