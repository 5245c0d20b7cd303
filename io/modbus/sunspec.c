#include "io/modbus/sunspec.h"

#include "common/memory.h"

enum {
    MARKER_HIGH = 0x5375, /* "Su" */
    MARKER_LOW = 0x6E53,  /* "nS" */
    MARKER_LENGTH = 2,
    END_MODEL_ID = 0xFFFF,
    ADDRESS_COUNT = 65536,
};

static int read_holding(const struct sunspec *sunspec, int address, int count, uint16_t *registers)
{
    return connection_read(sunspec->connection, sunspec->device, TABLE_HOLDING, address, count, registers);
}

static int read_model_chain(struct sunspec *sunspec)
{
    int count = 0;
    int address = sunspec->base + MARKER_LENGTH;

    while (count < SUNSPEC_MAX_MODELS && address + SUNSPEC_HEADER_LENGTH <= ADDRESS_COUNT) {
        uint16_t header[SUNSPEC_HEADER_LENGTH];
        int error = read_holding(sunspec, address, SUNSPEC_HEADER_LENGTH, header);

        /* Some devices refuse to have the end marker read, and some have none. */
        if (count > 0 && connection_error_is_refusal(error))
            break;
        if (error)
            return error;

        struct sunspec_model model = {
            .id = header[0], .address = address + SUNSPEC_HEADER_LENGTH, .length = header[1]};
        address = model.address + model.length;
        if (model.id == 0 || model.id == END_MODEL_ID || address > ADDRESS_COUNT)
            break;

        sunspec->models[count] = model;
        count++;
    }

    sunspec->model_count = count;
    return count > 0 ? 0 : ERROR_NOT_OFFERED;
}

int sunspec_discover(struct sunspec *sunspec)
{
    static const int standard_bases[] = {40000, 0, 50000};
    sunspec->model_count = 0;

    for (int i = 0; i < COUNT_OF(standard_bases); i++) {
        sunspec->base = standard_bases[i];
        uint16_t marker[MARKER_LENGTH];
        int error = read_holding(sunspec, sunspec->base, MARKER_LENGTH, marker);
        if (connection_error_is_refusal(error))
            continue;
        if (error)
            return error;

        if (marker[0] == MARKER_HIGH && marker[1] == MARKER_LOW)
            return read_model_chain(sunspec);
    }
    return ERROR_NOT_SUNSPEC;
}

const struct sunspec_model *sunspec_find_model(const struct sunspec *sunspec, int first_id, int last_id)
{
    for (int i = 0; i < sunspec->model_count; i++) {
        const struct sunspec_model *model = &sunspec->models[i];
        if (model->id >= first_id && model->id <= last_id)
            return model;
    }
    return NULL;
}

int sunspec_read_registers(const struct sunspec *sunspec, const struct sunspec_model *model, int offset, int count,
                           uint16_t *registers)
{
    if (offset + count > model->length)
        return ERROR_NOT_OFFERED;

    return read_holding(sunspec, model->address + offset, count, registers);
}

int sunspec_write_registers(const struct sunspec *sunspec, const struct sunspec_model *model, int offset, int count,
                            const uint16_t *registers)
{
    if (offset + count > model->length)
        return ERROR_NOT_OFFERED;

    bool function_16 = true;
    return connection_write(sunspec->connection, sunspec->device, TABLE_HOLDING, model->address + offset, count,
                            function_16, registers);
}
