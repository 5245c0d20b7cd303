/* A bank is the machines that share one carrier's load by themselves: its self-regulating machines, or its passive
 * converters. It is throttled when it gives less than it could. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_BANKS_H
#define RHEMS_MILP_MODEL_MACHINES_BANKS_H

#include "milp/model/machines/groups.h"

struct bank {
    int carrier;
    struct group *groups; /* copies of the formulation's */
    int count;
};

double bank_capacity_kw(const struct formulation *f, const struct bank *bank, int t);
void add_bank_output(struct formulation *f, const struct bank *bank, int t, double factor);

/* Puts all running machines at one share of what they have available. */
void write_load_sharing(struct formulation *f, const struct bank *bank, int t);

/* Whether its curves let a machine give less than it does unthrottled. */
bool bank_can_throttle(const struct formulation *f, const struct bank *bank, int t);

/* Returns a new column that must be 1 for the bank to be throttled; or NO_COLUMN for an empty bank. */
int write_throttling(struct formulation *f, const struct bank *bank, enum column_kind kind, int t);

#endif
