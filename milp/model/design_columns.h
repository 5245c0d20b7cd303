/* In a sizing study, the columns of the design model that one period's operation depends on. */
#ifndef RHEMS_MILP_MODEL_DESIGN_COLUMNS_H
#define RHEMS_MILP_MODEL_DESIGN_COLUMNS_H

#include "milp/lp/model.h"
#include "milp/problem/problem.h"

/* Each entry is a column of `design`, or NO_COLUMN. The period's problem has every asset at its largest size. */
struct design_columns {
    const struct model *design;
    const int *machine, *network;                          /* 1 if built */
    const int *machine_share, *storage, *renewable;        /* the share of the largest size that is built */
    const int *connection;                                 /* kW, by network */
    int peak[STUDY_MAX_NETWORKS][NETWORK_MAX_CHARGES];     /* kW, in this period */
    int allowance[STUDY_MAX_NETWORKS][NETWORK_MAX_QUOTAS]; /* kWh, in this period */
    int co2_allowance;                                     /* kg, in this period */
};

/* The column of a quota's allowance, or of the CO2 allowance for ALL_NETWORKS_CO2. */
static inline int design_allowance_column(const struct design_columns *columns, int network, int quota)
{
    if (network == ALL_NETWORKS_CO2)
        return columns->co2_allowance;
    return columns->allowance[network][quota];
}

#endif
