/* Where a daemon's status is served. */
#ifndef RHEMS_IO_STATUS_ADDRESS_PRIVATE_H
#define RHEMS_IO_STATUS_ADDRESS_PRIVATE_H

#include <sys/socket.h>
#include <sys/un.h>

struct status_address {
    struct sockaddr_un name;
    socklen_t length;
};

/* A name in Linux's abstract namespace, made from a path. It needs no file, so it works on a full or read-only
 * disk, and it ends with its process. Every way to write one path gives the same name. The path need not exist. */
struct status_address status_address_of(const char *path);

#endif
