#include "tools/report/plan_text.h"

void plan_write_text(const struct plan *plan, FILE *out)
{
    for (int i = 0; i < plan->cost_count; i++)
        fprintf(out, "%-20s %-18s %12.2f\n", plan->costs[i].asset, cost_kind_names[plan->costs[i].kind],
                plan->costs[i].amount);
    fprintf(out, "%-39s %12.2f\n", "total", plan->cost);
}
