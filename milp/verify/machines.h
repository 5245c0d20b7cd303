/* Follows one machine through the plan, step by step: its starts and stops, curves, ramps and revisions. It adds
 * the machine's own costs on the way. Private to milp/verify/. */
#ifndef RHEMS_MILP_VERIFY_MACHINES_H
#define RHEMS_MILP_VERIFY_MACHINES_H

#include "milp/verify/audit.h"

void audit_machine(struct audit *audit, int machine);

struct output_range {
    double min_kw; /* without cycling */
    double max_kw; /* with its derating */
};

/* Of the main output of a running machine, whose mode must be valid. */
struct output_range audit_output_range(const struct audit *audit, int machine, int t);

#endif
