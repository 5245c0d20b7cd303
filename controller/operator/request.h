/* A command while it is being read. Private to controller/operator/.
 *
 * The first refusal is the one that counts. Reading goes on after it with harmless values, so that a command's code
 * needs only one check, at its end. */
#ifndef RHEMS_CONTROLLER_OPERATOR_REQUEST_H
#define RHEMS_CONTROLLER_OPERATOR_REQUEST_H

#include "controller/operator/commands.h"

struct request {
    const struct command_context *context;
    const struct site *site;
    int64_t now_ms;

    json_t *json;        /* each key is taken out as it is read, so what is left is unknown */
    json_t *values_read; /* keeps those values alive */
    int64_t expires_ms;
    char sender[SENDER_SIZE]; /* as the command states it; may be empty */

    bool shadow_only; /* what it imposes lapses when shadow mode ends */
    bool refused;
    struct command_result result;
};

void request_refuse(struct request *request, const char *format, ...) PRINTF_LIKE(2);
bool request_has(const struct request *request, const char *key);

/* Each refuses the request if the key is absent or wrong. */
const char *request_text(struct request *request, const char *key);
double request_number(struct request *request, const char *key, double min, double max);
bool request_flag(struct request *request, const char *key);
int64_t request_time(struct request *request, const char *key);

/* A number in kW. If the carrier is shown in another unit, a refusal gives the range in both, and a number that the
 * conversion has put just outside the range gives its end. */
double request_power(struct request *request, const char *key, int carrier, double min_kw, double max_kw);

/* When the command's effect ends, from `until` or `for`. With neither, it is `default_ms`. */
int64_t request_end(struct request *request, int64_t from_ms, int64_t default_ms);

/* Refuses any key that has not been read. True if the request has not been refused. */
bool request_finish(struct request *request);

#endif
