#include "io/modbus/sunspec_read.h"

#include <math.h>

#include "common/memory.h"
#include "common/number.h"
#include "io/modbus/codec.h"

enum { COMMON_MODEL_ID = 1, NO_FACTOR = -1 };

const char *const sunspec_quantity_names[] = {
    [SUNSPEC_POWER] = "power_w",
    [SUNSPEC_ENERGY] = "energy_wh",
    [SUNSPEC_RATED_POWER] = "rated_power_w",
    [SUNSPEC_MAX_POWER] = "max_power_w",
    [SUNSPEC_VOLTAGE] = "voltage_v",
    [SUNSPEC_CURRENT] = "current_a",
    [SUNSPEC_FREQUENCY] = "frequency_hz",
    [SUNSPEC_STATE] = "state",
    [SUNSPEC_LIMIT] = "limit_percent",
    [SUNSPEC_LIMIT_ENABLED] = "limit_enabled",
    [SUNSPEC_ENTER_SERVICE] = "may_enter_service",
    [SUNSPEC_METER_POWER] = "meter_power_w",
    [SUNSPEC_METER_IMPORTED] = "meter_imported_wh",
    [SUNSPEC_METER_EXPORTED] = "meter_exported_wh",
    [SUNSPEC_SOC] = "soc_percent",
    [SUNSPEC_CAPACITY] = "capacity_wh",
    [SUNSPEC_BATTERY_POWER] = "battery_power_w",
    [SUNSPEC_MAX_CHARGE] = "max_charge_w",
};

/* An accumulator that is not implemented reads zero. Other values then read their type's no-value pattern. */
enum value_kind { PLAIN, ACCUMULATOR };

/* Where a family of models keeps a quantity. Offsets count from the model's body. */
struct location {
    enum sunspec_quantity quantity;
    int first_model_id;
    int last_model_id;
    int offset;
    enum register_type type;
    int factor_offset; /* after the value, or NO_FACTOR */
    enum value_kind kind;
};

/* The rows of a quantity are in the order in which they are tried. To read from another model, add its rows. */
static const struct location locations[] = {
    {SUNSPEC_POWER, 701, 701, 8, TYPE_I16, 114, PLAIN},
    {SUNSPEC_POWER, 101, 103, 12, TYPE_I16, 13, PLAIN},
    {SUNSPEC_POWER, 111, 113, 20, TYPE_F32, NO_FACTOR, PLAIN},

    {SUNSPEC_ENERGY, 701, 701, 17, TYPE_U64, 118, PLAIN},
    {SUNSPEC_ENERGY, 101, 103, 22, TYPE_U32, 24, ACCUMULATOR},
    {SUNSPEC_ENERGY, 111, 113, 30, TYPE_F32, NO_FACTOR, PLAIN},
    {SUNSPEC_ENERGY, 122, 122, 3, TYPE_U64, NO_FACTOR, ACCUMULATOR},

    {SUNSPEC_RATED_POWER, 702, 702, 0, TYPE_U16, 43, PLAIN},
    {SUNSPEC_RATED_POWER, 120, 120, 1, TYPE_U16, 2, PLAIN},

    {SUNSPEC_MAX_POWER, 702, 702, 24, TYPE_U16, 43, PLAIN},
    {SUNSPEC_MAX_POWER, 121, 121, 0, TYPE_U16, 20, PLAIN},

    {SUNSPEC_VOLTAGE, 701, 701, 14, TYPE_U16, 112, PLAIN},
    {SUNSPEC_VOLTAGE, 101, 103, 8, TYPE_U16, 11, PLAIN},
    {SUNSPEC_VOLTAGE, 111, 113, 14, TYPE_F32, NO_FACTOR, PLAIN},
    {SUNSPEC_VOLTAGE, 201, 204, 5, TYPE_I16, 13, PLAIN},
    {SUNSPEC_VOLTAGE, 211, 214, 8, TYPE_F32, NO_FACTOR, PLAIN},

    {SUNSPEC_CURRENT, 701, 701, 12, TYPE_I16, 111, PLAIN},
    {SUNSPEC_CURRENT, 101, 103, 0, TYPE_U16, 4, PLAIN},
    {SUNSPEC_CURRENT, 111, 113, 0, TYPE_F32, NO_FACTOR, PLAIN},
    {SUNSPEC_CURRENT, 201, 204, 0, TYPE_I16, 4, PLAIN},
    {SUNSPEC_CURRENT, 211, 214, 0, TYPE_F32, NO_FACTOR, PLAIN},

    {SUNSPEC_FREQUENCY, 701, 701, 15, TYPE_U32, 113, PLAIN},
    {SUNSPEC_FREQUENCY, 101, 103, 14, TYPE_U16, 15, PLAIN},
    {SUNSPEC_FREQUENCY, 111, 113, 22, TYPE_F32, NO_FACTOR, PLAIN},
    {SUNSPEC_FREQUENCY, 201, 204, 14, TYPE_I16, 15, PLAIN},
    {SUNSPEC_FREQUENCY, 211, 214, 24, TYPE_F32, NO_FACTOR, PLAIN},

    {SUNSPEC_STATE, 101, 103, 36, TYPE_U16, NO_FACTOR, PLAIN},
    {SUNSPEC_STATE, 111, 113, 46, TYPE_U16, NO_FACTOR, PLAIN},

    {SUNSPEC_LIMIT, 704, 704, 13, TYPE_U16, 52, PLAIN},
    {SUNSPEC_LIMIT, 123, 123, 3, TYPE_U16, 21, PLAIN},

    {SUNSPEC_LIMIT_ENABLED, 704, 704, 12, TYPE_U16, NO_FACTOR, PLAIN},
    {SUNSPEC_LIMIT_ENABLED, 123, 123, 7, TYPE_U16, NO_FACTOR, PLAIN},

    {SUNSPEC_ENTER_SERVICE, 703, 703, 0, TYPE_U16, NO_FACTOR, PLAIN},

    {SUNSPEC_METER_POWER, 201, 204, 16, TYPE_I16, 20, PLAIN},
    {SUNSPEC_METER_POWER, 211, 214, 26, TYPE_F32, NO_FACTOR, PLAIN},

    {SUNSPEC_METER_IMPORTED, 201, 204, 44, TYPE_U32, 52, ACCUMULATOR},
    {SUNSPEC_METER_IMPORTED, 211, 214, 66, TYPE_F32, NO_FACTOR, PLAIN},

    {SUNSPEC_METER_EXPORTED, 201, 204, 36, TYPE_U32, 52, ACCUMULATOR},
    {SUNSPEC_METER_EXPORTED, 211, 214, 58, TYPE_F32, NO_FACTOR, PLAIN},

    {SUNSPEC_SOC, 713, 713, 2, TYPE_U16, 6, PLAIN},
    {SUNSPEC_SOC, 802, 802, 9, TYPE_U16, 54, PLAIN},
    {SUNSPEC_SOC, 124, 124, 6, TYPE_U16, 20, PLAIN},

    {SUNSPEC_CAPACITY, 713, 713, 0, TYPE_U16, 5, PLAIN},
    {SUNSPEC_CAPACITY, 802, 802, 1, TYPE_U16, 51, PLAIN},
    {SUNSPEC_CAPACITY, 120, 120, 17, TYPE_U16, 18, PLAIN},

    {SUNSPEC_BATTERY_POWER, 802, 802, 45, TYPE_I16, 61, PLAIN},

    {SUNSPEC_MAX_CHARGE, 124, 124, 0, TYPE_U16, 16, PLAIN},
    {SUNSPEC_MAX_CHARGE, 702, 702, 8, TYPE_U16, 43, PLAIN},
    {SUNSPEC_MAX_CHARGE, 802, 802, 2, TYPE_U16, 52, PLAIN},
};

/* Nameplates and settings. Unlike those of measurements, their scale factors do not change. */
static bool has_fixed_factors(const struct sunspec_model *model)
{
    return model->id == 702 || model->id == 704 || (model->id >= 120 && model->id <= 123);
}

static struct point format_of(const struct location *location)
{
    static const uint64_t zero = 0;
    struct point format = {.modbus.type = location->type, .scale = 1};

    format.modbus.no_values = location->kind == ACCUMULATOR ? &zero : register_default_no_value(location->type);
    if (format.modbus.no_values)
        format.modbus.no_value_count = 1;
    return format;
}

/* Leaves the value as it is if the read fails, or if the device's model is too short to have it. */
static int read_location(const struct sunspec *sunspec, const struct sunspec_model *model,
                         const struct location *location, double *value)
{
    struct point format = format_of(location);
    int width = register_count(&format.modbus);
    int count = (int)max_i64(width, location->factor_offset - location->offset + 1);
    if (location->offset + count > model->length)
        return 0;

    uint16_t registers[CONNECTION_MAX_READ];
    uint16_t *factor_register = &registers[count - 1];
    int error = sunspec_read_registers(sunspec, model, location->offset, count, registers);

    /* Some devices refuse the registers between a value and its factor. A fixed factor can be read apart. */
    if (connection_error_is_unmapped(error) && has_fixed_factors(model) && count > width) {
        error = sunspec_read_registers(sunspec, model, location->offset, width, registers);
        if (!error)
            error = sunspec_read_registers(sunspec, model, location->factor_offset, 1, factor_register);
    }
    if (error)
        return error;

    uint16_t factor = location->factor_offset == NO_FACTOR ? 0 : *factor_register;
    *value = codec_decode(&format, registers, factor);
    return 0;
}

int sunspec_read(const struct sunspec *sunspec, enum sunspec_quantity quantity, double *value)
{
    int error = ERROR_NOT_OFFERED;
    *value = NAN;

    for (int i = 0; i < COUNT_OF(locations); i++) {
        const struct location *location = &locations[i];
        if (location->quantity != quantity)
            continue;

        const struct sunspec_model *model =
            sunspec_find_model(sunspec, location->first_model_id, location->last_model_id);
        if (!model)
            continue;

        error = read_location(sunspec, model, location, value);
        if (!isnan(*value) || connection_error_is_silence(error))
            break;
    }
    return error;
}

static bool is_idle_state(double state)
{
    enum { OFF = 1, SLEEPING = 2, STARTING = 3, FAULT = 7, STANDBY = 8 };
    return state == OFF || state == SLEEPING || state == STARTING || state == FAULT || state == STANDBY;
}

/* An inverter may have no value for its power at night. If its state says that it is idle, the power is zero. */
static int read_inverter_power(const struct sunspec *sunspec, double *power_w)
{
    int error = sunspec_read(sunspec, SUNSPEC_POWER, power_w);
    if (error || !isnan(*power_w))
        return error;

    double state;
    int state_error = sunspec_read(sunspec, SUNSPEC_STATE, &state);
    if (!state_error && is_idle_state(state))
        *power_w = 0;
    return 0;
}

/* In the site's sign. */
static int read_power(const struct sunspec *sunspec, enum point_role role, double *power_w)
{
    const struct device *device = sunspec->device;

    if (role == ROLE_METER_POWER) {
        int error = sunspec_read(sunspec, SUNSPEC_METER_POWER, power_w);
        *power_w *= device->modbus.meter_sign;
        return error;
    }

    /* SunSpec gives the battery model no sign, so it is used only if the site file states one. */
    if (role == ROLE_STORAGE_POWER && device->modbus.battery_sign != 0) {
        int error = sunspec_read(sunspec, SUNSPEC_BATTERY_POWER, power_w);
        *power_w *= device->modbus.battery_sign;
        return error;
    }

    return read_inverter_power(sunspec, power_w);
}

int sunspec_read_role(const struct sunspec *sunspec, enum point_role role, double *value)
{
    if (role == ROLE_SOC) {
        double soc_percent;
        int error = sunspec_read(sunspec, SUNSPEC_SOC, &soc_percent);
        *value = soc_percent / 100;
        return error;
    }

    double power_w;
    int error = read_power(sunspec, role, &power_w);

    /* Adding zero turns -0 into 0. */
    *value = power_w / 1000 + 0.0;
    return error;
}

/* Each register holds two characters, the first in its high byte. Trailing spaces are dropped. */
static void decode_text(const uint16_t *registers, int count, char *text)
{
    int length = 0;
    while (length < 2 * count) {
        uint16_t pair = registers[length / 2];
        int byte = length % 2 == 0 ? pair >> 8 : pair & 0xFF;
        if (byte == 0)
            break;

        bool printable = byte >= ' ' && byte <= '~';
        text[length] = (char)(printable ? byte : '?');
        length++;
    }

    while (length > 0 && text[length - 1] == ' ')
        length--;
    text[length] = '\0';
}

int sunspec_read_text(const struct sunspec *sunspec, enum sunspec_text which, char text[SUNSPEC_TEXT_BYTES])
{
    static const struct {
        int offset;
        int count;
    } places[] = {
        [SUNSPEC_MANUFACTURER] = {0, 16},
        [SUNSPEC_MODEL_NAME] = {16, 16},
        [SUNSPEC_VERSION] = {40, 8},
        [SUNSPEC_SERIAL] = {48, 16},
    };
    text[0] = '\0';

    const struct sunspec_model *common = sunspec_find_model(sunspec, COMMON_MODEL_ID, COMMON_MODEL_ID);
    if (!common)
        return ERROR_NOT_OFFERED;

    uint16_t registers[SUNSPEC_TEXT_BYTES / 2];
    int error = sunspec_read_registers(sunspec, common, places[which].offset, places[which].count, registers);
    if (!error)
        decode_text(registers, places[which].count, text);
    return error;
}
