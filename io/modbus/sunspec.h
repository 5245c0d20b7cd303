/* Finds the models of a SunSpec device. A model is a block of holding registers with a standard layout. The models
 * follow each other after the marker "SunS", each with its id and length.
 *
 * sunspec_read.h reads from the models, and sunspec_control.h writes to them. All these calls block, and return 0
 * or an error of connection.h. */
#ifndef RHEMS_IO_MODBUS_SUNSPEC_H
#define RHEMS_IO_MODBUS_SUNSPEC_H

#include "io/modbus/connection.h"

enum {
    SUNSPEC_MAX_MODELS = 64,
    SUNSPEC_HEADER_LENGTH = 2, /* a model's id and length */
};

struct sunspec_model {
    int id;
    int address; /* of its body, which follows the header */
    int length;  /* of its body */
};

/* Start as {.connection = ..., .device = ...}. */
struct sunspec {
    struct connection *connection;
    const struct device *device;

    int base; /* the address of the marker */
    struct sunspec_model models[SUNSPEC_MAX_MODELS];
    int model_count; /* 0 until it has been discovered */
};

int sunspec_discover(struct sunspec *sunspec);

/* The first model with an id in this range, or NULL. */
const struct sunspec_model *sunspec_find_model(const struct sunspec *sunspec, int first_id, int last_id);

/* `offset` counts from the model's body. ERROR_NOT_OFFERED if the device's model is too short. */
int sunspec_read_registers(const struct sunspec *sunspec, const struct sunspec_model *model, int offset, int count,
                           uint16_t *registers);
int sunspec_write_registers(const struct sunspec *sunspec, const struct sunspec_model *model, int offset, int count,
                            const uint16_t *registers);

#endif
