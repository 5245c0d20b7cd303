/* Asks a daemon on this computer for its status. server.h describes the answer. */
#ifndef RHEMS_IO_STATUS_CLIENT_H
#define RHEMS_IO_STATUS_CLIENT_H

#include <jansson.h>

#define STATUS_TIMEOUT_S 2

enum status_outcome {
    STATUS_ANSWERED,
    STATUS_NO_DAEMON,
    STATUS_SILENT,    /* it holds its socket, but gave no whole answer in time */
    STATUS_REFUSED,   /* this user may not ask */
    STATUS_UNTRUSTED, /* another user's program holds the socket */
};

/* `path` is the daemon's state folder or site file. With STATUS_ANSWERED, the caller releases `*answer`. */
enum status_outcome status_ask(const char *path, json_t **answer);

#endif
