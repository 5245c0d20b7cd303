/* Shared by the checker's files. Private to milp/verify/. */
#ifndef RHEMS_MILP_VERIFY_AUDIT_H
#define RHEMS_MILP_VERIFY_AUDIT_H

#include <math.h>

#include "milp/verify/verify.h"

/* Half of what the plan's JSON promises. */
#define TOLERANCE_KW 0.005
#define TOLERANCE_SOC 5e-6

struct audit {
    struct plan *plan;
    const struct problem *problem;
    const struct site *site;
    struct verdict verdict;
};

/* Each does nothing unless `excess` is above `tolerance`. */
void audit_require(struct audit *audit, const char *rule, const char *asset, int t, double excess,
                   double tolerance);
void audit_prefer(struct audit *audit, enum soft_rule rule, const char *asset, int t, double excess,
                  double tolerance);

void audit_charge(struct audit *audit, const char *section, const char *asset, enum cost_kind kind, double amount);

static inline double outside(double value, double low, double high)
{
    return fmax(low - value, value - high);
}

void audit_machine(struct audit *audit, int machine);
void audit_money(struct audit *audit);

/* The curve of the machine's first part as the plan runs it; the machine must be on, and already audited. */
struct curve_points audited_main_curve(const struct audit *audit, int machine, int t);

#endif
