#include "milp/design/benders/families.h"

#include <math.h>
#include <string.h>

#include "milp/design/annual_cost.h"

/* The offer of the built unit with the highest investment, or NO_OFFER. */
static int most_expensive_unit(const struct study *study, const struct design *design)
{
    int best = NO_OFFER;
    double highest_investment = -1;

    for (int i = 0; i < study->offer_count; i++) {
        if (study->offers[i].kind != OFFER_UNIT || design->copies[i] == 0)
            continue;

        double investment = offer_investment(&study->offers[i], design->copies[i], design->size[i]);
        if (investment > highest_investment) {
            highest_investment = investment;
            best = i;
        }
    }
    return best;
}

static struct family family_of(const struct study_models *models, const double *design_values, int size)
{
    const struct site *site = models->study;
    struct design remaining = study_models_design(models, design_values);
    struct family family = {0};

    while (family.count < size) {
        int offer = most_expensive_unit(&site->study, &remaining);
        if (offer == NO_OFFER)
            break;

        /* Machines are built in order, so the last one that is built implies the others. */
        const struct unit *unit = &site->units[site->study.offers[offer].asset];
        family.machines[family.count] = unit->first_machine + (int)remaining.copies[offer] - 1;
        family.count++;
        remaining.copies[offer] = 0;
    }
    return family;
}

struct family_record *families_find_or_add(struct family_list *list, const struct study_models *models,
                                           const double *design_values, int size)
{
    struct family family = family_of(models, design_values, size);
    if (family.count < size)
        return NULL;

    for (int i = 0; i < list->count; i++)
        if (memcmp(&list->records[i].family, &family, sizeof family) == 0)
            return &list->records[i];

    RESERVE(list->records, list->capacity, list->count + 1);
    struct family_record *record = &list->records[list->count];
    list->count++;

    *record = (struct family_record){.family = family, .last_gain = INFINITY};
    return record;
}
