/* Checks what plant does by itself: that each island has its holder, and that self-regulating machines and passive
 * converters would give what the plan says. Private to milp/verify/. */
#ifndef RHEMS_MILP_VERIFY_REGULATION_H
#define RHEMS_MILP_VERIFY_REGULATION_H

#include "milp/verify/audit.h"

void audit_regulation(struct audit *audit, int carrier, int t);

#endif
