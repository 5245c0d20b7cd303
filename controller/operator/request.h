/* A command while it is being read. Private to controller/operator/. */
#ifndef RHEMS_CONTROLLER_OPERATOR_REQUEST_H
#define RHEMS_CONTROLLER_OPERATOR_REQUEST_H

#include "controller/operator/commands.h"

/* The first refusal stands, and readers then return their fallback. */
struct request {
    struct core *core;
    json_t *json; /* each key is taken out as it is read, so that what is left is unknown */
    json_t *taken;
    struct command_result result;
    int64_t expires_ms;
    bool refused;
};

void request_refuse(struct request *request, const char *format, ...) PRINTF_LIKE(2);
bool request_has(const struct request *request, const char *key);

/* Each refuses the request if the key is absent or wrong. */
const char *request_text(struct request *request, const char *key);
double request_number(struct request *request, const char *key, double low, double high);
bool request_flag(struct request *request, const char *key);
int64_t request_time(struct request *request, const char *key);

/* From `until` or `for`; `fallback_ms` with neither. */
int64_t request_end(struct request *request, int64_t from_ms, int64_t fallback_ms);

/* Refuses any key that was not read. True if the request still stands. */
bool request_finish(struct request *request);

/* restrictions.c. -1 if there is none. */
int restricted_asset_named(const struct site *site, enum restriction_kind kind, const char *name);

/* directives.c: the commands that restrict an asset for a while. */
void take_override(struct request *request);
void take_out_of_service(struct request *request);
void take_import_cap(struct request *request);
void take_level(struct request *request);
void take_cancel(struct request *request);

#endif
