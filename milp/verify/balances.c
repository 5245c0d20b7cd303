#include "milp/verify/balances.h"

static void require_between_kw(struct audit *audit, const char *rule, const char *asset, int t, double value_kw,
                               double min_kw, double max_kw)
{
    audit_hard_rule(audit, rule, asset, t, distance_outside(value_kw, min_kw, max_kw), TOLERANCE_KW);
}

/* Each of the next three also adds its assets' supply to `net_kw`, by carrier. */

static void check_networks(struct audit *audit, int t, double *net_kw)
{
    for (int i = 0; i < audit->site->network_count; i++) {
        const struct network *network = &audit->site->networks[i];
        const struct network_data *data = &audit->problem->networks[i];
        double import_kw = audit->plan->networks[i].import_kw[t];
        double export_kw = audit->plan->networks[i].export_kw[t];

        require_between_kw(audit, "max_import", network->name, t, import_kw, 0, data->max_import_kw[t]);
        require_between_kw(audit, "max_export", network->name, t, export_kw, 0, data->max_export_kw[t]);
        audit_hard_rule(audit, "one_direction", network->name, t, fmin(import_kw, export_kw), TOLERANCE_KW);
        net_kw[network->carrier] += import_kw - export_kw;
    }
}

static void check_loads(struct audit *audit, int t, double *net_kw)
{
    for (int i = 0; i < audit->site->load_count; i++) {
        const struct load *load = &audit->site->loads[i];
        double load_kw = audit->problem->load_kw[i][t];
        double unserved_kw = audit->plan->unserved_kw[i][t];

        require_between_kw(audit, "unserved", load->name, t, unserved_kw, 0, fmax(0, load_kw));
        net_kw[load->carrier] -= load_kw - unserved_kw;
    }
}

static void check_renewables(struct audit *audit, int t, double *net_kw)
{
    for (int i = 0; i < audit->site->renewable_count; i++) {
        const struct renewable *renewable = &audit->site->renewables[i];
        const struct renewable_data *data = &audit->problem->renewables[i];
        double used_kw = audit->plan->used_kw[i][t];
        double available_kw = data->available_kw[t];

        bool may_curtail = data->curtailable && available_kw > 0;
        double min_kw = may_curtail ? 0 : available_kw;
        require_between_kw(audit, "available", renewable->name, t, used_kw, min_kw, available_kw);
        net_kw[renewable->carrier] += used_kw;
    }
}

static void check_carrier(struct audit *audit, int index, int t, double net_kw)
{
    const struct carrier *carrier = &audit->site->carriers[index];
    const struct plan *plan = audit->plan;

    for (int i = 0; i < audit->site->machine_count; i++)
        if (plan->machines[i].flow_kw[index])
            net_kw += plan->machines[i].flow_kw[index][t];

    double dumped_kw = plan->carriers[index].dumped_kw[t];
    double max_dumped_kw = carrier->dump ? INFINITY : 0;
    require_between_kw(audit, "dump", carrier->name, t, dumped_kw, 0, max_dumped_kw);
    audit_soft_rule(audit, RULE_BALANCE, carrier->name, t, fabs(net_kw - dumped_kw), TOLERANCE_KW);
}

void audit_balances(struct audit *audit, int t)
{
    const struct site *site = audit->site;
    double net_kw[SITE_MAX_CARRIERS] = {0};

    check_networks(audit, t, net_kw);
    check_loads(audit, t, net_kw);
    check_renewables(audit, t, net_kw);
    for (int i = 0; i < site->storage_count; i++)
        net_kw[site->storages[i].carrier] += audit->plan->storages[i].power_kw[t];

    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        check_carrier(audit, carrier, t, net_kw[carrier]);
}
