/* The data that the control loop and the site's SCADA share. The loop publishes values and takes requests. The
 * server's thread reads and writes words. No call waits for more than a copy in memory.
 *
 * Only a write that changes a request makes it pending. A master may therefore write the same value for ever. */
#ifndef RHEMS_IO_SCADA_TABLE_H
#define RHEMS_IO_SCADA_TABLE_H

#include <jansson.h>

#include "config/site.h"

struct scada_table;

/* There is a slot for the mode, and then one for each network's import cap. */
enum { SCADA_MODE_SLOT, SCADA_FIRST_CAP_SLOT, SCADA_SLOT_COUNT = SCADA_FIRST_CAP_SLOT + SCADA_MAX_NETWORKS };

/* SCADA reads these numbers. */
enum scada_result { SCADA_NO_RESULT, SCADA_PENDING, SCADA_ACCEPTED, SCADA_REFUSED };

/* An IPv6 address as text fits. */
enum { SCADA_PEER_SIZE = 64 };

struct scada_request {
    double value;               /* the mode's number, or the cap in kW */
    bool enabled;               /* of a cap */
    char peer[SCADA_PEER_SIZE]; /* the address of the master that wrote it */
};

struct scada_table *scada_table_create(void);
void scada_table_destroy(struct scada_table *table);

/* For the control loop */

/* Call it first, and at each reload. Requests follow their network's name. The site need not outlive the call.
 * When nothing has been published for `stall_us`, the loop counts as stalled, and values read as missing. */
void scada_table_set_site(struct scada_table *table, const struct site *site, int64_t stall_us);

/* `values` has a list for each block of io/scada/map.h that shows state, with an object for each item. */
void scada_table_publish(struct scada_table *table, const json_t *values);

/* False unless the slot's request has changed since it was last taken. */
bool scada_table_take(struct scada_table *table, int slot, struct scada_request *request);

/* Shows the result of the request that was taken last, unless a newer one is waiting. */
void scada_table_answer(struct scada_table *table, int slot, enum scada_result result);

/* Puts back what an earlier run had taken. Writing the same again is then no change. */
void scada_table_restore(struct scada_table *table, int slot, struct scada_request request,
                         enum scada_result result);

/* For the server */

enum scada_access { SCADA_DONE, SCADA_READ_ONLY, SCADA_BAD_ADDRESS, SCADA_BAD_VALUE };

enum scada_access scada_table_read(struct scada_table *table, int address, int count, uint16_t *words);

/* The words must be whole writable fields of one slot. A write that fails changes nothing. */
enum scada_access scada_table_write(struct scada_table *table, const char *peer, int address, int count,
                                    const uint16_t *words);

#endif
