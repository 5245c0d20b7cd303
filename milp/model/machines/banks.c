#include "milp/model/machines/banks.h"

#include "milp/model/machines/commitment.h"
#include "milp/model/machines/flows.h"

static double max_output_kw(const struct formulation *f, const struct group *group, int t)
{
    return problem_max_output_kw(f->problem, group->machines[0], 0, t);
}

/* The least that a machine gives when it is not throttled. Only a demand limit takes it below its maximum. */
static double unthrottled_kw(const struct formulation *f, const struct group *group, int t)
{
    if (has_demand_limit(f, group->machines[0]))
        return problem_continuous_load_kw(f->problem, group->unit, 0, t);
    return max_output_kw(f, group, t);
}

double bank_capacity_kw(const struct formulation *f, const struct bank *bank, int t)
{
    double capacity_kw = 0;
    for (int i = 0; i < bank->count; i++)
        capacity_kw += bank->groups[i].size * max_output_kw(f, &bank->groups[i], t);
    return capacity_kw;
}

void add_bank_output(struct formulation *f, const struct bank *bank, int t, double factor)
{
    for (int i = 0; i < bank->count; i++)
        add_main_output(f, &bank->groups[i], bank->carrier, t, factor);
}

/* The McCormick envelope of share x a binary, which is exact. Returns the product's column. */
static int write_product(struct model *model, int share, int binary)
{
    int product = model_column(model, "loading", COLUMN_CONTINUOUS, 0, 1, 0);

    model_add(model, product, 1);
    model_add(model, binary, -1);
    model_row(model, "loading", -INFINITY, 0);

    model_add(model, product, 1);
    model_add(model, share, -1);
    model_row(model, "loading", -INFINITY, 0);

    model_add(model, product, 1);
    model_add(model, share, -1);
    model_add(model, binary, -1);
    model_row(model, "loading", -1, INFINITY);
    return product;
}

/* on = a sum of binaries, each at most the one before. Returns the first of their consecutive columns. */
static int write_count_in_binaries(struct formulation *f, const struct group *group, int t)
{
    if (group->size == 1)
        return group->on[t];

    struct model *model = &f->model;
    int first = model->column_count;
    for (int i = 0; i < group->size; i++)
        model_add(model, model_column(model, "at_least", COLUMN_DETAIL, 0, 1, 0), 1);
    add_on(f, group, t, -1);
    model_row(model, "at_least", 0, 0);

    for (int i = 1; i < group->size; i++) {
        model_add(model, first + i, 1);
        model_add(model, first + i - 1, -1);
        model_row(model, "at_least", -INFINITY, 0);
    }
    return first;
}

/* unthrottled output x on x share <= output <= maximum x on x share */
static void write_group_share(struct formulation *f, const struct group *group, int share, int t)
{
    struct model *model = &f->model;
    int first_binary = write_count_in_binaries(f, group, t);

    int products[UNIT_MAX_COUNT] = {0};
    for (int i = 0; i < group->size; i++)
        products[i] = write_product(model, share, first_binary + i);

    add_main_output(f, group, ANY_CARRIER, t, 1);
    for (int i = 0; i < group->size; i++)
        model_add(model, products[i], -max_output_kw(f, group, t));
    model_row(model, "load_sharing", -INFINITY, 0);

    add_main_output(f, group, ANY_CARRIER, t, 1);
    for (int i = 0; i < group->size; i++)
        model_add(model, products[i], -unthrottled_kw(f, group, t));
    model_row(model, "load_sharing", 0, INFINITY);
}

/* The machines of one group share evenly already, because they are on one segment of their curve. */
void write_load_sharing(struct formulation *f, const struct bank *bank, int t)
{
    if (bank->count < 2)
        return;

    int share = model_column(&f->model, "share", COLUMN_CONTINUOUS, 0, 1, 0);
    for (int i = 0; i < bank->count; i++)
        write_group_share(f, &bank->groups[i], share, t);
}

/* output >= unthrottled output x (on - size x throttled) */
int write_throttling(struct formulation *f, const struct bank *bank, enum column_kind kind, int t)
{
    if (bank->count == 0)
        return NO_COLUMN;

    int throttled = model_column(&f->model, "throttled", kind, 0, 1, 0);
    for (int i = 0; i < bank->count; i++) {
        const struct group *group = &bank->groups[i];
        struct curve_points points = problem_curve(f->problem, group->unit, 0, 0, t);
        double full_kw = unthrottled_kw(f, group, t);
        double turndown_kw = full_kw - curve_min_kw(&points, CURVE_MAIN_FLOW);
        if (turndown_kw <= 0)
            continue;

        add_main_output(f, group, ANY_CARRIER, t, 1);
        add_on(f, group, t, -full_kw);
        model_add(&f->model, throttled, group->size * turndown_kw);
        model_row(&f->model, "throttled", 0, INFINITY);
    }
    return throttled;
}

bool bank_can_throttle(const struct formulation *f, const struct bank *bank, int t)
{
    for (int i = 0; i < bank->count; i++) {
        struct curve_points points = problem_curve(f->problem, bank->groups[i].unit, 0, 0, t);
        if (curve_min_kw(&points, CURVE_MAIN_FLOW) < unthrottled_kw(f, &bank->groups[i], t))
            return true;
    }
    return false;
}
