/* Restrictions by name. */
#include <string.h>

#include "controller/operator/request.h"
#include "controller/persist/members.h"

static const char *const kind_names[] = {"machine_off", "machine_on",      "storage_power", "level",
                                         "import_cap",  "renewable_limit", "load_shed"};
static const struct member members[] = {{"from", MEMBER_TIME, OF(restriction, span.from_ms), 0},
                                        {"to", MEMBER_TIME, OF(restriction, span.to_ms), 0},
                                        {"value", MEMBER_NUMBER, OF(restriction, value), 0},
                                        {0}};

const char *restricted_asset_name(const struct site *site, enum restriction_kind kind, int asset)
{
    switch (kind) {
    case RESTRICT_MACHINE_OFF:
    case RESTRICT_MACHINE_ON:
        return asset < site->machine_count ? site->machines[asset].name : NULL;
    case RESTRICT_STORAGE_POWER:
    case RESTRICT_LEVEL:
        return asset < site->storage_count ? site->storages[asset].name : NULL;
    case RESTRICT_IMPORT:
        return asset < site->network_count ? site->networks[asset].name : NULL;
    case RESTRICT_RENEWABLE:
        return asset < site->renewable_count ? site->renewables[asset].name : NULL;
    default:
        return asset < site->load_count ? site->loads[asset].name : NULL;
    }
}

int restricted_asset_named(const struct site *site, enum restriction_kind kind, const char *name)
{
    const char *its_name;
    for (int i = 0; (its_name = restricted_asset_name(site, kind, i)); i++)
        if (!strcmp(its_name, name))
            return i;
    return -1;
}

json_t *restriction_json(const struct site *site, const struct restriction *restriction)
{
    json_t *json = members_json(members, restriction);
    json_object_update_new(json, json_pack("{ss ss}", "kind", kind_names[restriction->kind], "asset",
                                           restricted_asset_name(site, restriction->kind, restriction->asset)));
    return json;
}

bool restriction_read(const struct site *site, const json_t *json, struct restriction *restriction)
{
    const char *kind = json_string_value(json_object_get(json, "kind")),
               *asset = json_string_value(json_object_get(json, "asset"));
    *restriction = (struct restriction){.asset = -1};
    members_read(members, json, restriction);
    for (int i = 0; kind && asset && i < COUNT_OF(kind_names); i++)
        if (!strcmp(kind, kind_names[i])) {
            restriction->kind = i;
            restriction->asset = restricted_asset_named(site, i, asset);
        }
    return restriction->asset >= 0;
}
