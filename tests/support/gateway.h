/* A Modbus TCP gateway, served by libmodbus, whose units share one set of registers and can be made to misbehave.
 */
#ifndef RHEMS_TESTS_SUPPORT_GATEWAY_H
#define RHEMS_TESTS_SUPPORT_GATEWAY_H

#include <modbus/modbus.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { GATEWAY_UNITS = 8, GATEWAY_REGISTERS = 100, GATEWAY_MAX_CLIENTS = 256 };

enum unit_conduct {
    UNIT_ANSWERS,
    UNIT_IS_SILENT,
    UNIT_HOLDS_REPLY, /* until its conduct changes */
    UNIT_HANGS_UP,
    UNIT_REFUSES_REGISTER_WRITES,
};

struct gateway_client {
    struct gateway *gateway;
    pthread_t thread;
    int socket;
};

struct gateway {
    int port;
    atomic_int conduct[GATEWAY_UNITS], requests[GATEWAY_UNITS], connections;

    pthread_mutex_t lock; /* over `registers` and `log` */
    modbus_mapping_t *registers;
    char log[4096];

    int listener;
    bool listening;
    pthread_t acceptor;
    struct gateway_client clients[GATEWAY_MAX_CLIENTS];
};

/* It has its port at once, but refuses connections until it listens. */
struct gateway *gateway_create(void);
void gateway_listen(struct gateway *gateway);
void gateway_destroy(struct gateway *gateway);

void gateway_set_input(struct gateway *gateway, int address, int value);
int gateway_holding(struct gateway *gateway, int address);

/* The requests answered since the last call, each as "function@address:count-or-value ". Valid until the next. */
const char *gateway_take_log(struct gateway *gateway);

#endif
