#include "io/modbus/sunspec_control.h"

#include <math.h>

#include "common/memory.h"
#include "common/number.h"
#include "io/modbus/codec.h"
#include "io/modbus/sunspec_read.h"

/* Offsets in each model's body. The comments give SunSpec's own names. */
enum {
    M123_LIMIT = 3,         /* WMaxLimPct */
    M123_LIMIT_REVERT = 5,  /* WMaxLimPct_RvrtTms */
    M123_LIMIT_ENABLE = 7,  /* WMaxLim_Ena */
    M123_LIMIT_FACTOR = 21, /* WMaxLimPct_SF */

    M124_MODE = 3,            /* StorCtl_Mod */
    M124_DISCHARGE_RATE = 10, /* OutWRte, and InWRte after it */
    M124_REVERT = 13,         /* InOutWRte_RvrtTms */
    M124_GRID_CHARGING = 15,  /* ChaGriSet */
    M124_RATE_FACTOR = 23,    /* InOutWRte_SF */

    M704_LIMIT_ENABLE = 12,              /* WMaxLimPctEna */
    M704_LIMIT = 13,                     /* WMaxLimPct */
    M704_LIMIT_ENABLE_AFTER_REVERT = 15, /* WMaxLimPctEnaRvrt */
    M704_LIMIT_REVERT = 16,              /* WMaxLimPctRvrtTms */
    M704_LIMIT_FACTOR = 52,              /* WMaxLimPct_SF */

    M704_SET_ENABLE = 20,              /* WSetEna */
    M704_SET_MODE = 21,                /* WSetMod */
    M704_SET_WATTS = 22,               /* WSet */
    M704_SET_PERCENT = 26,             /* WSetPct */
    M704_SET_ENABLE_AFTER_REVERT = 28, /* WSetEnaRvrt */
    M704_SET_REVERT = 29,              /* WSetRvrtTms */
    M704_SET_WATTS_FACTOR = 53,        /* WSet_SF */
    M704_SET_PERCENT_FACTOR = 54,      /* WSetPct_SF */
};

/* Values of those registers. */
enum { DISABLED = 0, ENABLED = 1 };
enum { M704_MODE_PERCENT = 0, M704_MODE_WATTS = 1 };
enum { M124_MODE_BOTH_LIMITS = 3 };

/* A value is rounded to the nearest count, so it reads back within half a count. */
#define READ_BACK_TOLERANCE_COUNTS 0.51

/* A sequence of requests to one model. After the first error, the remaining steps do nothing. */
struct sequence {
    const struct sunspec *sunspec;
    const struct sunspec_model *model;
    const struct point *point;
    int error;
};

/* A number, and the registers that it goes to. */
struct setting {
    int offset;
    enum register_type type;
    double value;
    uint16_t factor;
};

static void read_registers(struct sequence *sequence, int offset, int count, uint16_t *registers)
{
    if (!sequence->error)
        sequence->error = sunspec_read_registers(sequence->sunspec, sequence->model, offset, count, registers);
}

static void write_registers(struct sequence *sequence, int offset, int count, const uint16_t *registers)
{
    if (!sequence->error)
        sequence->error = sunspec_write_registers(sequence->sunspec, sequence->model, offset, count, registers);
}

static uint16_t read_register(struct sequence *sequence, int offset)
{
    uint16_t content = 0;
    read_registers(sequence, offset, 1, &content);
    return content;
}

/* Returns the number of registers. It fails if the device gave no valid scale factor or rating. */
static int encode_setting(struct sequence *sequence, struct setting setting, uint16_t *registers)
{
    struct point format = {.modbus.type = setting.type, .scale = 1};

    if (!sequence->error && isnan(codec_factor(setting.factor) * setting.value))
        sequence->error = ERROR_NOT_OFFERED;
    if (!sequence->error)
        codec_encode(&format, setting.value, setting.factor, registers);
    return register_count(&format.modbus);
}

static void write_setting(struct sequence *sequence, struct setting setting)
{
    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    int count = encode_setting(sequence, setting, registers);
    write_registers(sequence, setting.offset, count, registers);
}

static void write_switch(struct sequence *sequence, int offset, int value)
{
    write_setting(sequence, (struct setting){.offset = offset, .type = TYPE_U16, .value = value});
}

static void ignore_unmapped(struct sequence *sequence)
{
    if (connection_error_is_unmapped(sequence->error))
        sequence->error = 0;
}

/* Timers and the like are optional in SunSpec, so a device may refuse them. */
static void write_optional(struct sequence *sequence, int offset, enum register_type type, double value)
{
    if (sequence->error)
        return;

    write_setting(sequence, (struct setting){.offset = offset, .type = type, .value = value});
    ignore_unmapped(sequence);
}

/* A register that cannot be read is assumed to be right. */
static void verify_setting(struct sequence *sequence, struct setting setting)
{
    if (sequence->error || !sequence->point->read_back)
        return;

    struct point format = {.modbus.type = setting.type, .scale = 1};
    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    read_registers(sequence, setting.offset, register_count(&format.modbus), registers);
    if (sequence->error) {
        ignore_unmapped(sequence);
        return;
    }

    double held = codec_decode(&format, registers, setting.factor);
    if (fabs(held - setting.value) > READ_BACK_TOLERANCE_COUNTS * codec_factor(setting.factor))
        sequence->error = ERROR_NOT_KEPT;
}

/* The power that percentages refer to: `preferred`, or else the nameplate's. NAN if the device has neither. */
static double read_rating_w(struct sequence *sequence, enum sunspec_quantity preferred)
{
    double rating_w = NAN;
    if (!sequence->error)
        sequence->error = sunspec_read(sequence->sunspec, preferred, &rating_w);
    if (rating_w > 0)
        return rating_w;

    if (!connection_error_is_silence(sequence->error))
        sequence->error = sunspec_read(sequence->sunspec, SUNSPEC_RATED_POWER, &rating_w);
    return rating_w > 0 ? rating_w : NAN;
}

static double percent_of_rating(struct sequence *sequence, double power_w, enum sunspec_quantity rating)
{
    double rating_w = read_rating_w(sequence, rating);
    return clamp(100 * power_w / rating_w, -100, 100);
}

static double revert_seconds(const struct sequence *sequence)
{
    return ceil((double)sequence->sunspec->device->revert_ms / 1000);
}

static void write_limit_123(struct sequence *sequence, double percent)
{
    uint16_t factor = read_register(sequence, M123_LIMIT_FACTOR);
    struct setting limit = {.offset = M123_LIMIT, .type = TYPE_U16, .value = percent, .factor = factor};
    uint16_t limit_register = 0;
    encode_setting(sequence, limit, &limit_register);
    if (sequence->error)
        return;

    /* The limit, its time window, revert time, ramp time and switch are neighbours. 0xFFFF would mean no value. */
    uint16_t revert_s = (uint16_t)fmin(revert_seconds(sequence), UINT16_MAX - 1);
    uint16_t block[] = {limit_register, 0, revert_s, 0, ENABLED};
    write_registers(sequence, M123_LIMIT, COUNT_OF(block), block);

    /* A device that lacks one of the optional registers refuses the whole block. */
    if (connection_error_is_unmapped(sequence->error)) {
        sequence->error = 0;
        write_setting(sequence, limit);
        write_optional(sequence, M123_LIMIT_REVERT, TYPE_U16, revert_s);
        write_switch(sequence, M123_LIMIT_ENABLE, ENABLED);
    }
    verify_setting(sequence, limit);
}

static void write_limit_704(struct sequence *sequence, double percent)
{
    uint16_t factor = read_register(sequence, M704_LIMIT_FACTOR);
    struct setting limit = {.offset = M704_LIMIT, .type = TYPE_U16, .value = percent, .factor = factor};

    write_setting(sequence, limit);
    write_optional(sequence, M704_LIMIT_ENABLE_AFTER_REVERT, TYPE_U16, DISABLED);
    write_optional(sequence, M704_LIMIT_REVERT, TYPE_U32, revert_seconds(sequence));
    write_switch(sequence, M704_LIMIT_ENABLE, ENABLED);

    verify_setting(sequence, limit);
}

/* In watts if the device has a scale factor for them, or else in percent of its maximum power. */
static void write_storage_704(struct sequence *sequence, double power_w)
{
    uint16_t factor = read_register(sequence, M704_SET_WATTS_FACTOR);
    struct setting setpoint = {.offset = M704_SET_WATTS, .type = TYPE_I32, .value = power_w, .factor = factor};
    int mode = M704_MODE_WATTS;

    if (isnan(codec_factor(factor))) {
        double percent = percent_of_rating(sequence, power_w, SUNSPEC_MAX_POWER);
        factor = read_register(sequence, M704_SET_PERCENT_FACTOR);
        setpoint =
            (struct setting){.offset = M704_SET_PERCENT, .type = TYPE_I16, .value = percent, .factor = factor};
        mode = M704_MODE_PERCENT;
    }

    write_setting(sequence, setpoint);
    write_switch(sequence, M704_SET_MODE, mode);
    write_optional(sequence, M704_SET_ENABLE_AFTER_REVERT, TYPE_U16, DISABLED);
    write_optional(sequence, M704_SET_REVERT, TYPE_U32, revert_seconds(sequence));
    write_switch(sequence, M704_SET_ENABLE, ENABLED);

    verify_setting(sequence, setpoint);
}

/* Model 124 has only a discharge limit and a charge limit. If one is the negative of the other, exactly one power
 * is left between them. */
static void write_storage_124(struct sequence *sequence, double power_w)
{
    double percent = percent_of_rating(sequence, power_w, SUNSPEC_MAX_CHARGE);
    uint16_t factor = read_register(sequence, M124_RATE_FACTOR);
    struct setting discharge = {
        .offset = M124_DISCHARGE_RATE, .type = TYPE_I16, .value = percent, .factor = factor};
    struct setting charge = {.type = TYPE_I16, .value = -percent, .factor = factor};

    uint16_t rates[2] = {0, 0};
    encode_setting(sequence, discharge, &rates[0]);
    encode_setting(sequence, charge, &rates[1]);

    write_optional(sequence, M124_REVERT, TYPE_U16, revert_seconds(sequence));
    write_registers(sequence, M124_DISCHARGE_RATE, COUNT_OF(rates), rates);
    if (power_w < 0)
        write_optional(sequence, M124_GRID_CHARGING, TYPE_U16, ENABLED);
    write_switch(sequence, M124_MODE, M124_MODE_BOTH_LIMITS);

    verify_setting(sequence, discharge);
}

static int enable_offset(const struct sequence *sequence)
{
    bool is_limit = sequence->point->role == ROLE_LIMIT;
    if (sequence->model->id == 704)
        return is_limit ? M704_LIMIT_ENABLE : M704_SET_ENABLE;

    return is_limit ? M123_LIMIT_ENABLE : M124_MODE;
}

/* The switch is written only if it is on or cannot be read, because it may be kept in flash. */
static void release_control(struct sequence *sequence)
{
    int offset = enable_offset(sequence);
    uint16_t enabled = read_register(sequence, offset);
    if (!sequence->error && enabled == DISABLED)
        return;

    ignore_unmapped(sequence);
    write_switch(sequence, offset, DISABLED);
}

static void write_limit(struct sequence *sequence, double limit_kw)
{
    double rating_w = read_rating_w(sequence, SUNSPEC_MAX_POWER);

    /* Without a rating, nothing says whether the limit restricts the device or frees it. */
    if (!sequence->error && isnan(rating_w))
        sequence->error = ERROR_NOT_OFFERED;
    if (sequence->error)
        return;

    double percent = 100 * 1000 * limit_kw / rating_w;
    if (percent >= 100)
        release_control(sequence);
    else if (sequence->model->id == 704)
        write_limit_704(sequence, percent);
    else
        write_limit_123(sequence, percent);
}

const struct sunspec_model *sunspec_control_model(const struct sunspec *sunspec, enum point_role role)
{
    const struct sunspec_model *model = sunspec_find_model(sunspec, 704, 704);
    if (model)
        return model;

    int older_id = role == ROLE_LIMIT ? 123 : 124;
    return sunspec_find_model(sunspec, older_id, older_id);
}

int sunspec_write_role(const struct sunspec *sunspec, const struct point *point, double power_kw)
{
    const struct sunspec_model *model = sunspec_control_model(sunspec, point->role);
    if (!model)
        return ERROR_NOT_OFFERED;

    struct sequence sequence = {.sunspec = sunspec, .model = model, .point = point};
    if (point->role == ROLE_LIMIT)
        write_limit(&sequence, power_kw);
    else if (model->id == 704)
        write_storage_704(&sequence, 1000 * power_kw);
    else
        write_storage_124(&sequence, 1000 * power_kw);
    return sequence.error;
}

int sunspec_release_role(const struct sunspec *sunspec, const struct point *point)
{
    const struct sunspec_model *model = sunspec_control_model(sunspec, point->role);
    if (!model)
        return ERROR_NOT_OFFERED;

    struct sequence sequence = {.sunspec = sunspec, .model = model, .point = point};
    release_control(&sequence);
    return sequence.error;
}
