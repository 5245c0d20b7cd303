/* The framing is done here, not by libmodbus, whose server blocks on a slow client and knows no gaps in a map. */
#include "tools/sim/server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/number.h"
#include "tools/sim/framing.h"

struct peer {
    const struct device *endpoint;
    uint8_t received[FRAME_MAX_BYTES], reply[FRAME_MAX_BYTES];
    int length, reply_length;
    int64_t reply_due_us; /* of a slow device's reply, if `reply_length` is not 0 */
    int far_end;          /* of a pty, held open so that it outlives its clients; else -1 */
    const char *link;     /* to remove at the end, or NULL */
};

/* Both arrays have the listeners and ptys first, then the clients. */
struct server {
    struct pollfd *sockets;
    struct peer *peers;
    int listener_count, count;
};

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

/* No name is looked up. */
static bool loopback_address(const char *host, int port, union address *address)
{
    *address = (union address){.v6 = {.sin6_family = AF_INET6, .sin6_port = htons((uint16_t)port)}};
    if (inet_pton(AF_INET6, host, &address->v6.sin6_addr) == 1)
        return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
    address->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    return inet_pton(AF_INET, strcmp(host, "localhost") ? host : "127.0.0.1", &address->v4.sin_addr) == 1 &&
           ntohl(address->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static void add_socket(struct server *server, int socket, const struct device *endpoint)
{
    server->sockets[server->count] = (struct pollfd){.fd = socket, .events = POLLIN};
    server->peers[server->count++] = (struct peer){.endpoint = endpoint, .far_end = -1};
}

/* Gives the device the port that was bound. False, with errno set, on failure. */
static bool listen_for(struct server *server, struct device *device)
{
    union address address;
    socklen_t size = sizeof address;
    loopback_address(device->host, device->port, &address);
    int listener = socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0)
        return false;
    add_socket(server, listener, device);
    server->listener_count++;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, &address.any, size) != 0 || listen(listener, SOMAXCONN) != 0 ||
        getsockname(listener, &address.any, &size) != 0)
        return false;
    device->port = ntohs(address.any.sa_family == AF_INET ? address.v4.sin_port : address.v6.sin6_port);
    return true;
}

/* A link that a killed simulator left is replaced. Anything else at the path stays. */
static bool open_line_for(struct server *server, struct site *site, struct device *device, bool free_ports)
{
    char path[64], old_target[16] = "";
    struct termios raw;
    int near_end = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (near_end < 0)
        return false;
    struct peer *peer = &server->peers[server->count];
    add_socket(server, near_end, device);
    server->listener_count++;
    if (unlockpt(near_end) != 0 || ptsname_r(near_end, path, sizeof path) != 0 ||
        (peer->far_end = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC)) < 0 || tcgetattr(peer->far_end, &raw) != 0)
        return false;
    cfmakeraw(&raw);
    tcsetattr(peer->far_end, TCSANOW, &raw);
    if (free_ports) {
        device->host = arena_printf(&site->arena, "%s", path);
        return true;
    }
    if (readlink(device->host, old_target, sizeof old_target - 1) > 0 &&
        !strncmp(old_target, "/dev/pts/", strlen("/dev/pts/")))
        unlink(device->host);
    peer->link = symlink(path, device->host) == 0 ? device->host : NULL;
    return peer->link;
}

static void check_addresses(const struct site *site, struct diagnostics *errors)
{
    union address address;
    if (!site->device_count)
        diagnostics_add(errors, site->path, 0,
                        "it lists no devices to serve; with --rig FILE its assets get registers of their own");
    for (const struct device *device = site->devices; device < site->devices + site->device_count; device++)
        if (device->transport == TRANSPORT_RTU ? !strncmp(device->host, "/dev/", strlen("/dev/"))
                                               : !loopback_address(device->host, device->port, &address))
            diagnostics_add(errors, site->path, device->line,
                            "%s: %s is not a loopback address or a free path; with --rig FILE the site is "
                            "simulated on free local ports",
                            device->name, device->host);
}

struct server *server_open(struct site *site, bool free_ports, const bool *real, struct diagnostics *errors)
{
    int errors_before = errors->count;
    if (!free_ports)
        check_addresses(site, errors);
    struct server *server = NEW(struct server);
    server->sockets = NEW_ARRAY(struct pollfd, site->device_count + SERVER_MAX_CLIENTS);
    server->peers = NEW_ARRAY(struct peer, site->device_count + SERVER_MAX_CLIENTS);
    struct device *as_given = NEW_ARRAY(struct device, site->device_count);
    for (int i = 0; i < site->device_count && errors->count == errors_before; i++) {
        struct device *device = &site->devices[i];
        int first = 0;
        for (as_given[i] = *device; !device_same_endpoint(&as_given[first], device);)
            first++;
        if (real && real[i])
            continue;
        if (free_ports) {
            device->host = first < i ? site->devices[first].host : "127.0.0.1";
            device->port = first < i ? site->devices[first].port : 0;
        }
        if (first == i && !(device->transport == TRANSPORT_RTU ? open_line_for(server, site, device, free_ports)
                                                               : listen_for(server, device)))
            diagnostics_add(errors, site->path, device->line, "%s: cannot listen on %s: %s", device->name,
                            device_address(device).text, strerror(errno));
    }
    free(as_given);
    if (errors->count == errors_before)
        return server;
    server_close(server);
    return NULL;
}

void server_close(struct server *server)
{
    if (!server)
        return;
    for (int i = 0; i < server->count; i++) {
        close(server->sockets[i].fd);
        if (server->peers[i].far_end >= 0)
            close(server->peers[i].far_end);
        if (server->peers[i].link)
            unlink(server->peers[i].link);
    }
    free(server->sockets);
    free(server->peers);
    free(server);
}

void server_wait(struct server *server, int64_t until_monotonic_us)
{
    for (int i = 0; i < server->count; i++)
        if (server->peers[i].reply_length)
            until_monotonic_us = min_i64(until_monotonic_us, server->peers[i].reply_due_us);
    int64_t wait_us = max_i64(0, until_monotonic_us - clock_monotonic_us());
    struct timespec wait = {.tv_sec = (time_t)(wait_us / 1000000), .tv_nsec = (long)(wait_us % 1000000) * 1000};
    for (int i = 0; i < server->count; i++)
        server->sockets[i].revents = 0;
    ppoll(server->sockets, (nfds_t)server->count, &wait, NULL);
}

static void accept_client(struct server *server, int listener)
{
    int client = accept4(server->sockets[listener].fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client < 0)
        return;
    if (server->count - server->listener_count == SERVER_MAX_CLIENTS) {
        close(client);
        return;
    }
    setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    add_socket(server, client, server->peers[listener].endpoint);
}

static bool send_reply(int descriptor, struct peer *peer)
{
    ssize_t length = peer->reply_length;
    peer->reply_length = 0;
    return (peer->far_end >= 0 ? write(descriptor, peer->reply, (size_t)length)
                               : send(descriptor, peer->reply, (size_t)length, MSG_NOSIGNAL)) == length;
}

/* False if the device hangs up. */
static bool answer_frame(struct peer *peer, const struct frame *frame, struct sim_devices *all)
{
    bool rtu = peer->endpoint->transport != TRANSPORT_TCP;
    int device = registers_device(all->site, peer->endpoint, frame->unit_id);
    enum device_fault fault = device < 0 ? DEVICE_SOUND : all->devices[device].fault;
    if (fault == DEVICE_DEAD || fault == DEVICE_SILENT || (rtu && device < 0))
        return rtu || fault != DEVICE_DEAD;
    uint8_t pdu[PDU_MAX_BYTES];
    int pdu_bytes = fault == DEVICE_NONSENSE ? 5 : registers_answer(all, device, frame->pdu, frame->pdu_bytes, pdu);
    for (int i = 0; i < pdu_bytes && fault == DEVICE_NONSENSE; i++)
        pdu[i] = (uint8_t)(random_bits(&all->random) | (i ? 0 : 0x40));
    peer->reply_length = frame_reply(rtu, peer->received, pdu, pdu_bytes, peer->reply);
    int64_t half_timeouts = fault == DEVICE_LATE ? 3 : fault == DEVICE_SLOW;
    peer->reply_due_us =
        half_timeouts ? clock_monotonic_us() + 500 * half_timeouts * all->site->devices[device].timeout_ms : 0;
    return true;
}

/* False if the client has gone, does not speak Modbus, or no longer reads its replies. */
static bool answer_client(int descriptor, struct peer *peer, struct sim_devices *all)
{
    ssize_t arrived = read(descriptor, peer->received + peer->length, sizeof peer->received - (size_t)peer->length);
    if (arrived <= 0)
        return arrived < 0 && (errno == EAGAIN || errno == EINTR);
    peer->length += (int)arrived;
    struct frame frame;
    for (int size; (size = frame_find(peer->endpoint->transport != TRANSPORT_TCP, peer->received, peer->length,
                                      &frame)) != FRAME_INCOMPLETE;) {
        if (size == FRAME_WRONG || (peer->reply_length && !send_reply(descriptor, peer)) ||
            !answer_frame(peer, &frame, all))
            return false;
        peer->length -= size;
        memmove(peer->received, peer->received + size, (size_t)peer->length);
    }
    return true;
}

void server_answer(struct server *server, struct sim_devices *all)
{
    for (int i = server->count - 1; i >= 0; i--) {
        struct peer *peer = &server->peers[i];
        int descriptor = server->sockets[i].fd;
        if (i < server->listener_count && peer->far_end < 0) {
            if (server->sockets[i].revents)
                accept_client(server, i);
            continue;
        }
        bool sound = !server->sockets[i].revents || answer_client(descriptor, peer, all);
        if (sound && peer->reply_length && clock_monotonic_us() >= peer->reply_due_us)
            sound = send_reply(descriptor, peer);
        if (sound)
            continue;
        peer->length = 0;
        if (peer->far_end >= 0)
            continue;
        close(descriptor);
        server->sockets[i] = server->sockets[--server->count];
        server->peers[i] = server->peers[server->count];
    }
}
