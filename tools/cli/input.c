#include "tools/cli/input.h"

#include "common/json.h"
#include "config/awaited.h"
#include "config/wiring.h"
#include "milp/model/formulation.h"
#include "tools/cli/options.h"

json_t *diagnostics_json(const struct diagnostics *diagnostics)
{
    json_t *list = json_array();

    for (int i = 0; i < diagnostics->count && i < DIAGNOSTICS_KEPT; i++) {
        const struct diagnostic *item = &diagnostics->kept[i];
        json_t *entry = json_pack("{so si so}", "file", json_text(item->file), "line", item->line, "cause",
                                  json_text(item->cause));
        json_array_append_new(list, entry);
    }
    return list;
}

void print_warnings(const struct site *site)
{
    if (site->warnings.count == 0)
        return;

    puts("Warnings:");
    diagnostics_print(&site->warnings, stdout);
}

bool report_errors(const struct invocation *call, struct diagnostics *errors)
{
    bool has_errors = errors->count > 0;

    diagnostics_print(errors, stderr);
    if (has_errors && option_given(call, "--json"))
        json_print(json_pack("{sb so}", "valid", false, "errors", diagnostics_json(errors)));

    diagnostics_release(errors);
    return has_errors;
}

/* Destroys the site and returns NULL if there are errors. */
static struct site *checked_site(const struct invocation *call, struct site *site, struct diagnostics *errors)
{
    if (site)
        formulation_check_size(site, errors);

    if (report_errors(call, errors)) {
        site_destroy(site);
        return NULL;
    }
    return site;
}

struct site *load_site_with(const struct invocation *call,
                            struct site *(*load)(const char *path, struct diagnostics *errors))
{
    struct diagnostics errors = {0};

    return checked_site(call, load(call->operand, &errors), &errors);
}

struct site *load_site_for_record(const struct invocation *call)
{
    struct diagnostics errors = {0};
    struct site *site = site_load_despite_data(call->operand, option_text(call, "--state-dir"), &errors);
    if (!site || (!site_awaits_prices(site) && !site_awaits_vital_rows(site)))
        return checked_site(call, site, &errors);

    /* The stored values of a column are of no use without the unit in its file's header. */
    site_destroy(site);
    diagnostics_release(&errors);
    return load_site(call);
}

struct site *load_site(const struct invocation *call)
{
    return load_site_with(call, site_load);
}

int run_with_site(struct invocation *call, int (*run)(struct invocation *call, struct site *site))
{
    struct site *site = load_site(call);
    if (!site)
        return EXIT_BAD_INPUT;

    int status = run(call, site);
    site_destroy(site);
    return status;
}

void refuse_study(const struct site *site, struct diagnostics *errors)
{
    if (site->study.given) {
        diagnostics_add(errors, site->path, site->study.line,
                        "this is a sizing study; 'rhems design --site FILE' writes the plant as built");
    }
}

bool prepare_for_backtest(const struct invocation *call, struct site *site)
{
    struct diagnostics errors = {0};

    refuse_study(site, &errors);
    wiring_complete(site);
    wiring_check(site, &errors);
    return !report_errors(call, &errors);
}
