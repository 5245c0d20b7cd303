#include "io/modbus/sunspec_control.h"

#include <math.h>

#include "common/number.h"
#include "io/modbus/codec.h"

/* Offsets in models 123, 124 and 704. */
enum { LIMIT_123 = 3, ENABLE_123 = 7, FACTOR_123 = 21 };
enum { MODE_124 = 3, DISCHARGE_124 = 10, CHARGE_124 = 11, REVERT_124 = 13, FROM_GRID_124 = 15, FACTOR_124 = 23 };
enum { LIMIT_ENABLE_704 = 12, LIMIT_704 = 13, LIMIT_AFTER_704 = 15, LIMIT_REVERT_704 = 16, LIMIT_FACTOR_704 = 52 };
enum {
    SET_ENABLE_704 = 20,
    SET_MODE_704 = 21,
    SET_704 = 22,
    SET_PERCENT_704 = 26,
    SET_AFTER_704 = 28,
    SET_REVERT_704 = 29,
    SET_FACTOR_704 = 53,
    SET_PERCENT_FACTOR_704 = 54
};

/* A sequence of requests to one model, which stops at its first error. */
struct session {
    const struct sunspec *sunspec;
    const struct sunspec_model *model;
    const struct point *point;
    int error;
};

static void read_at(struct session *session, int offset, int count, uint16_t *registers)
{
    if (!session->error)
        session->error = offset + count > session->model->length
                             ? ERROR_NOT_OFFERED
                             : connection_read(session->sunspec->connection, session->sunspec->device,
                                               TABLE_HOLDING, session->model->address + offset, count, registers);
}

static void write_at(struct session *session, int offset, int count, const uint16_t *registers)
{
    if (!session->error)
        session->error =
            offset + count > session->model->length
                ? ERROR_NOT_OFFERED
                : connection_write(session->sunspec->connection, session->sunspec->device, TABLE_HOLDING,
                                   session->model->address + offset, count, true, registers);
}

static void write_number(struct session *session, int offset, enum point_type type, double value, uint16_t factor)
{
    struct point format = {.type = type, .scale = 1};
    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    if (!session->error && isnan(codec_factor(factor) * value))
        session->error = ERROR_NOT_OFFERED;
    if (!session->error)
        codec_encode(&format, value, factor, registers);
    write_at(session, offset, point_width(&format), registers);
}

/* Timers and their like are optional, so a device may refuse them. */
static void offer_number(struct session *session, int offset, enum point_type type, double value)
{
    int before = session->error;
    write_number(session, offset, type, value, 0);
    session->error = connection_error_is_unmapped(session->error) ? before : session->error;
}

static uint16_t read_one(struct session *session, int offset)
{
    uint16_t value = 0;
    read_at(session, offset, 1, &value);
    return value;
}

static void expect(struct session *session, int offset, enum point_type type, double value, uint16_t factor)
{
    struct point format = {.type = type, .scale = 1};
    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    int before = session->error;
    if (!session->point->read_back)
        return;
    read_at(session, offset, point_width(&format), registers);
    if (!session->error && fabs(codec_decode(&format, registers, factor) - value) > 0.51 * codec_factor(factor))
        session->error = ERROR_NOT_KEPT;
    session->error = connection_error_is_unmapped(session->error) ? before : session->error;
}

static double read_quantity(struct session *session, enum sunspec_quantity quantity, enum sunspec_quantity or_else)
{
    double value = NAN;
    if (!session->error)
        session->error = sunspec_read(session->sunspec, quantity, &value);
    if (!(value > 0) && (!session->error || connection_error_is_refusal(session->error)))
        session->error = sunspec_read(session->sunspec, or_else, &value);
    return value > 0 ? value : NAN;
}

static double revert_seconds(const struct session *session)
{
    return ceil((double)session->sunspec->device->revert_ms / 1000);
}

static void limit_by_123(struct session *session, double percent)
{
    uint16_t factor = read_one(session, FACTOR_123),
             block[] = {0, 0, (uint16_t)fmin(revert_seconds(session), UINT16_MAX - 1), 0, 1};
    if (!session->error && isnan(codec_factor(factor) * percent))
        session->error = ERROR_NOT_OFFERED;
    if (session->error)
        return;
    codec_encode(&(struct point){.type = TYPE_U16, .scale = 1}, percent, factor, block);
    write_at(session, LIMIT_123, 5, block);
    if (connection_error_is_unmapped(session->error)) {
        session->error = 0;
        write_at(session, LIMIT_123, 1, block);
        offer_number(session, LIMIT_123 + 2, TYPE_U16, block[2]);
        write_number(session, ENABLE_123, TYPE_U16, 1, 0);
    }
    expect(session, LIMIT_123, TYPE_U16, percent, factor);
}

static void limit_by_704(struct session *session, double percent)
{
    uint16_t factor = read_one(session, LIMIT_FACTOR_704);
    write_number(session, LIMIT_704, TYPE_U16, percent, factor);
    offer_number(session, LIMIT_AFTER_704, TYPE_U16, 0);
    offer_number(session, LIMIT_REVERT_704, TYPE_U32, revert_seconds(session));
    write_number(session, LIMIT_ENABLE_704, TYPE_U16, 1, 0);
    expect(session, LIMIT_704, TYPE_U16, percent, factor);
}

/* In watts where the device has them, or else in percent of its maximum. */
static void store_by_704(struct session *session, double power_w)
{
    uint16_t factor = read_one(session, SET_FACTOR_704);
    bool in_watts = !isnan(codec_factor(factor));
    double value =
        in_watts ? power_w
                 : clamp(100 * power_w / read_quantity(session, SUNSPEC_MAX_POWER, SUNSPEC_RATED_POWER), -100, 100);
    factor = in_watts ? factor : read_one(session, SET_PERCENT_FACTOR_704);
    write_number(session, in_watts ? SET_704 : SET_PERCENT_704, in_watts ? TYPE_I32 : TYPE_I16, value, factor);
    write_number(session, SET_MODE_704, TYPE_U16, in_watts, 0);
    offer_number(session, SET_AFTER_704, TYPE_U16, 0);
    offer_number(session, SET_REVERT_704, TYPE_U32, revert_seconds(session));
    write_number(session, SET_ENABLE_704, TYPE_U16, 1, 0);
    expect(session, in_watts ? SET_704 : SET_PERCENT_704, in_watts ? TYPE_I32 : TYPE_I16, value, factor);
}

/* Model 124 has only limits. With one the negative of the other, a single power is left between them. */
static void store_by_124(struct session *session, double power_w)
{
    enum { BOTH_LIMITS = 3 };
    struct point format = {.type = TYPE_I16, .scale = 1};
    double percent =
        clamp(100 * power_w / read_quantity(session, SUNSPEC_MAX_CHARGE, SUNSPEC_RATED_POWER), -100, 100);
    uint16_t factor = read_one(session, FACTOR_124), rates[2] = {0, 0};
    if (!session->error && isnan(codec_factor(factor) * percent))
        session->error = ERROR_NOT_OFFERED;
    if (session->error)
        return;
    codec_encode(&format, percent, factor, &rates[0]);
    codec_encode(&format, -percent, factor, &rates[CHARGE_124 - DISCHARGE_124]);
    offer_number(session, REVERT_124, TYPE_U16, revert_seconds(session));
    write_at(session, DISCHARGE_124, 2, rates);
    if (power_w < 0)
        offer_number(session, FROM_GRID_124, TYPE_U16, 1);
    write_number(session, MODE_124, TYPE_U16, BOTH_LIMITS, 0);
    expect(session, DISCHARGE_124, TYPE_I16, percent, factor);
}

static struct session begin(const struct sunspec *sunspec, const struct point *point)
{
    int older_id = point->role == ROLE_LIMIT ? 123 : 124;
    const struct sunspec_model *model = sunspec_model(sunspec, 704, 704);
    model = model ? model : sunspec_model(sunspec, older_id, older_id);
    return (struct session){sunspec, model, point, model ? 0 : ERROR_NOT_OFFERED};
}

/* Only if it is not so already: the register may be kept in flash. */
static int release(struct session *session)
{
    bool limit = session->point->role == ROLE_LIMIT;
    int offset =
        session->model->id == 704 ? (limit ? LIMIT_ENABLE_704 : SET_ENABLE_704) : (limit ? ENABLE_123 : MODE_124);
    if (!read_one(session, offset) && !session->error)
        return 0;
    session->error = connection_error_is_unmapped(session->error) ? 0 : session->error;
    write_number(session, offset, TYPE_U16, 0, 0);
    return session->error;
}

int sunspec_write_role(const struct sunspec *sunspec, const struct point *point, double power_kw)
{
    struct session session = begin(sunspec, point);
    if (session.error)
        return session.error;
    if (point->role == ROLE_STORAGE_SETPOINT) {
        (session.model->id == 704 ? store_by_704 : store_by_124)(&session, 1000 * power_kw);
        return session.error;
    }
    double percent = 100 * 1000 * power_kw / read_quantity(&session, SUNSPEC_MAX_POWER, SUNSPEC_RATED_POWER);
    if (percent >= 100)
        return release(&session);
    (session.model->id == 704 ? limit_by_704 : limit_by_123)(&session, percent);
    return session.error;
}

int sunspec_release_role(const struct sunspec *sunspec, const struct point *point)
{
    struct session session = begin(sunspec, point);
    return session.error ? session.error : release(&session);
}
