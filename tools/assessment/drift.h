/* Finds by how much each machine consumed more than its curve says. */
#ifndef RHEMS_TOOLS_ASSESSMENT_DRIFT_H
#define RHEMS_TOOLS_ASSESSMENT_DRIFT_H

#include "tools/assessment/balance.h"

/* A smaller drift is within what meters and datasheets usually differ by. */
#define NOTABLE_DRIFT 0.05

enum drift_source {
    DRIFT_UNKNOWN,
    DRIFT_BY_METER,   /* the machine's own */
    DRIFT_BY_BALANCE, /* what the carrier's other meters leave unexplained comes and goes with the machine */
};

/* Both arrays are by machine. */
struct drifts {
    double *extra; /* a share of its main input; 0 if it is unknown */
    enum drift_source *sources;
};

struct drifts drifts_find(const struct balances *balances);

#endif
