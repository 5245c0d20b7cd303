#include "io/modbus/sunspec.h"

#include <math.h>

#include "common/memory.h"
#include "common/number.h"
#include "io/modbus/codec.h"

enum { MARKER_HIGH = 0x5375, MARKER_LOW = 0x6E53, END_ID = 0xFFFF, ADDRESSES = 65536, NO_FACTOR = -1 };

const char *const sunspec_quantity_names[] = {
    "power_w",           "energy_wh",         "rated_power_w",     "max_power_w",
    "voltage_v",         "current_a",         "frequency_hz",      "state",
    "limit_percent",     "limit_enabled",     "may_enter_service", "meter_power_w",
    "meter_imported_wh", "meter_exported_wh", "soc_percent",       "capacity_wh",
    "battery_power_w",   "max_charge_w"};

/* Offsets count from a model's body. A quantity's fields are in the order to try them. */
static const struct field {
    enum sunspec_quantity quantity;
    int first_id, last_id, offset;
    enum point_type type;
    int factor_offset;
    bool accumulator; /* zero means that it is not implemented */
} fields[] = {
    {SUNSPEC_POWER, 701, 701, 8, TYPE_I16, 114, false},
    {SUNSPEC_POWER, 101, 103, 12, TYPE_I16, 13, false},
    {SUNSPEC_POWER, 111, 113, 20, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_ENERGY, 701, 701, 17, TYPE_U64, 118, false},
    {SUNSPEC_ENERGY, 101, 103, 22, TYPE_U32, 24, true},
    {SUNSPEC_ENERGY, 111, 113, 30, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_ENERGY, 122, 122, 3, TYPE_U64, NO_FACTOR, true},
    {SUNSPEC_RATED_POWER, 702, 702, 0, TYPE_U16, 43, false},
    {SUNSPEC_RATED_POWER, 120, 120, 1, TYPE_U16, 2, false},
    {SUNSPEC_MAX_POWER, 702, 702, 24, TYPE_U16, 43, false},
    {SUNSPEC_MAX_POWER, 121, 121, 0, TYPE_U16, 20, false},
    {SUNSPEC_VOLTAGE, 701, 701, 14, TYPE_U16, 112, false},
    {SUNSPEC_VOLTAGE, 101, 103, 8, TYPE_U16, 11, false},
    {SUNSPEC_VOLTAGE, 111, 113, 14, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_VOLTAGE, 201, 204, 5, TYPE_I16, 13, false},
    {SUNSPEC_VOLTAGE, 211, 214, 8, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_CURRENT, 701, 701, 12, TYPE_I16, 111, false},
    {SUNSPEC_CURRENT, 101, 103, 0, TYPE_U16, 4, false},
    {SUNSPEC_CURRENT, 111, 113, 0, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_CURRENT, 201, 204, 0, TYPE_I16, 4, false},
    {SUNSPEC_CURRENT, 211, 214, 0, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_FREQUENCY, 701, 701, 15, TYPE_U32, 113, false},
    {SUNSPEC_FREQUENCY, 101, 103, 14, TYPE_U16, 15, false},
    {SUNSPEC_FREQUENCY, 111, 113, 22, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_FREQUENCY, 201, 204, 14, TYPE_I16, 15, false},
    {SUNSPEC_FREQUENCY, 211, 214, 24, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_STATE, 101, 103, 36, TYPE_U16, NO_FACTOR, false},
    {SUNSPEC_STATE, 111, 113, 46, TYPE_U16, NO_FACTOR, false},
    {SUNSPEC_LIMIT, 704, 704, 13, TYPE_U16, 52, false},
    {SUNSPEC_LIMIT, 123, 123, 3, TYPE_U16, 21, false},
    {SUNSPEC_LIMIT_ENABLED, 704, 704, 12, TYPE_U16, NO_FACTOR, false},
    {SUNSPEC_LIMIT_ENABLED, 123, 123, 7, TYPE_U16, NO_FACTOR, false},
    {SUNSPEC_ENTER_SERVICE, 703, 703, 0, TYPE_U16, NO_FACTOR, false},
    {SUNSPEC_METER_POWER, 201, 204, 16, TYPE_I16, 20, false},
    {SUNSPEC_METER_POWER, 211, 214, 26, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_METER_IMPORTED, 201, 204, 44, TYPE_U32, 52, true},
    {SUNSPEC_METER_IMPORTED, 211, 214, 66, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_METER_EXPORTED, 201, 204, 36, TYPE_U32, 52, true},
    {SUNSPEC_METER_EXPORTED, 211, 214, 58, TYPE_F32, NO_FACTOR, false},
    {SUNSPEC_SOC, 713, 713, 2, TYPE_U16, 6, false},
    {SUNSPEC_SOC, 802, 802, 9, TYPE_U16, 54, false},
    {SUNSPEC_SOC, 124, 124, 6, TYPE_U16, 20, false},
    {SUNSPEC_CAPACITY, 713, 713, 0, TYPE_U16, 5, false},
    {SUNSPEC_CAPACITY, 802, 802, 1, TYPE_U16, 51, false},
    {SUNSPEC_CAPACITY, 120, 120, 17, TYPE_U16, 18, false},
    {SUNSPEC_BATTERY_POWER, 802, 802, 45, TYPE_I16, 61, false},
    {SUNSPEC_MAX_CHARGE, 124, 124, 0, TYPE_U16, 16, false},
    {SUNSPEC_MAX_CHARGE, 702, 702, 8, TYPE_U16, 43, false},
    {SUNSPEC_MAX_CHARGE, 802, 802, 2, TYPE_U16, 52, false},
};

static int read_registers(const struct sunspec *sunspec, int address, int count, uint16_t *registers)
{
    return connection_read(sunspec->connection, sunspec->device, TABLE_HOLDING, address, count, registers);
}

/* Some devices refuse to have the end marker read, and some have none. */
static int walk_chain(struct sunspec *sunspec)
{
    int count = 0, address = sunspec->base + 2;
    while (count < SUNSPEC_MAX_MODELS && address + 2 <= ADDRESSES) {
        uint16_t header[2];
        int error = read_registers(sunspec, address, 2, header);
        if (error && !(count && connection_error_is_refusal(error)))
            return error;
        if (error || !header[0] || header[0] == END_ID || address + 2 + header[1] > ADDRESSES)
            break;
        sunspec->models[count++] = (struct sunspec_model){header[0], address + 2, header[1]};
        address += 2 + header[1];
    }
    sunspec->model_count = count;
    return count ? 0 : ERROR_NOT_OFFERED;
}

int sunspec_discover(struct sunspec *sunspec)
{
    static const int bases[] = {40000, 0, 50000};
    sunspec->model_count = 0;
    for (int i = 0; i < COUNT_OF(bases); i++) {
        uint16_t marker[2];
        int error = read_registers(sunspec, sunspec->base = bases[i], 2, marker);
        if (error && !connection_error_is_refusal(error))
            return error;
        if (!error && marker[0] == MARKER_HIGH && marker[1] == MARKER_LOW)
            return walk_chain(sunspec);
    }
    return ERROR_NOT_SUNSPEC;
}

const struct sunspec_model *sunspec_model(const struct sunspec *sunspec, int first_id, int last_id)
{
    for (int i = 0; i < sunspec->model_count; i++)
        if (sunspec->models[i].id >= first_id && sunspec->models[i].id <= last_id)
            return &sunspec->models[i];
    return NULL;
}

static int read_field(const struct sunspec *sunspec, const struct sunspec_model *model, const struct field *field,
                      double *value)
{
    static const uint64_t zero = 0;
    struct point point = {.type = field->type,
                          .scale = 1,
                          .no_values = field->accumulator ? &zero : point_usual_no_value(field->type)};
    point.no_value_count = point.no_values != NULL;
    uint16_t registers[CONNECTION_MAX_READ];
    int count = (int)max_i64(point_width(&point), field->factor_offset - field->offset + 1);
    if (field->offset + count > model->length)
        return 0;
    int error = read_registers(sunspec, model->address + field->offset, count, registers);
    /* Some devices refuse what lies between. A nameplate's or a setting's factor does not change, so it may be read
     * apart. */
    bool is_setting = model->id == 702 || model->id == 704 || (model->id >= 120 && model->id <= 123);
    if (connection_error_is_unmapped(error) && is_setting && count > point_width(&point)) {
        error = read_registers(sunspec, model->address + field->offset, point_width(&point), registers);
        error = error ? error
                      : read_registers(sunspec, model->address + field->factor_offset, 1, &registers[count - 1]);
    }
    if (!error)
        *value = codec_decode(&point, registers, field->factor_offset == NO_FACTOR ? 0 : registers[count - 1]);
    return error;
}

int sunspec_read(const struct sunspec *sunspec, enum sunspec_quantity quantity, double *value)
{
    int outcome = ERROR_NOT_OFFERED;
    *value = NAN;
    for (const struct field *field = fields; field < fields + COUNT_OF(fields) && isnan(*value); field++) {
        const struct sunspec_model *model =
            field->quantity == quantity ? sunspec_model(sunspec, field->first_id, field->last_id) : NULL;
        if (model)
            outcome = read_field(sunspec, model, field, value);
        if (outcome && !connection_error_is_refusal(outcome))
            break;
    }
    return outcome;
}

/* An inverter may have no value for its power at night. If its state says that it is not working, it gives none. */
static int read_source_power(const struct sunspec *sunspec, double *power_w)
{
    enum { OFF = 1, SLEEPING = 2, STARTING = 3, FAULT = 7, STANDBY = 8 };
    double state;
    int error = sunspec_read(sunspec, SUNSPEC_POWER, power_w);
    if (!error && isnan(*power_w) && !sunspec_read(sunspec, SUNSPEC_STATE, &state) &&
        (state == OFF || state == SLEEPING || state == STARTING || state == FAULT || state == STANDBY))
        *power_w = 0;
    return error;
}

int sunspec_read_role(const struct sunspec *sunspec, enum point_role role, double *value)
{
    const struct device *device = sunspec->device;
    int error, sign = 1;
    if (role == ROLE_SOC) {
        error = sunspec_read(sunspec, SUNSPEC_SOC, value);
    } else if (role == ROLE_METER_POWER) {
        error = sunspec_read(sunspec, SUNSPEC_METER_POWER, value);
        sign = device->meter_sign;
    } else if (role == ROLE_STORAGE_POWER && device->battery_sign) {
        error = sunspec_read(sunspec, SUNSPEC_BATTERY_POWER, value);
        sign = device->battery_sign;
    } else {
        error = read_source_power(sunspec, value);
    }
    *value = *value * sign / (role == ROLE_SOC ? 100 : 1000) + 0.0;
    return error;
}

int sunspec_read_text(const struct sunspec *sunspec, enum sunspec_text which, char text[SUNSPEC_TEXT_BYTES])
{
    static const int offsets[] = {0, 16, 40, 48}, lengths[] = {16, 16, 8, 16};
    const struct sunspec_model *common = sunspec_model(sunspec, 1, 1);
    uint16_t registers[16];
    int error = common && offsets[which] + lengths[which] <= common->length
                    ? read_registers(sunspec, common->address + offsets[which], lengths[which], registers)
                    : ERROR_NOT_OFFERED;
    int length = 0;
    for (int byte;
         !error && length < 2 * lengths[which] && (byte = registers[length / 2] >> (length % 2 ? 0 : 8) & 0xFF);)
        text[length++] = (char)(byte >= ' ' && byte <= '~' ? byte : '?');
    while (length && text[length - 1] == ' ')
        length--;
    text[length] = '\0';
    return error;
}
