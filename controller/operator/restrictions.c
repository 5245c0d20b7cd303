#include "controller/operator/restrictions.h"

#include <string.h>

#include "controller/persist/json_fields.h"

static const char *const kind_names[] = {
    [RESTRICT_MACHINE_OFF] = "machine_off",
    [RESTRICT_MACHINE_ON] = "machine_on",
    [RESTRICT_STORAGE_POWER] = "storage_power",
    [RESTRICT_LEVEL] = "level",
    [RESTRICT_IMPORT] = "import_cap",
    [RESTRICT_RENEWABLE] = "renewable_limit",
    [RESTRICT_LOAD] = "load_shed",
};

static const struct json_field restriction_fields[] = {
    JSON_FIELD("from", FIELD_TIME, struct restriction, span.from_ms),
    JSON_FIELD("to", FIELD_TIME, struct restriction, span.to_ms),
    JSON_FIELD("value", FIELD_NUMBER, struct restriction, value),
    {0},
};

const char *restriction_kind_name(enum restriction_kind kind)
{
    return kind_names[kind];
}

bool restriction_is_override(enum restriction_kind kind)
{
    return kind == RESTRICT_MACHINE_ON || kind == RESTRICT_STORAGE_POWER || kind == RESTRICT_RENEWABLE ||
           kind == RESTRICT_LOAD;
}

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
    case RESTRICT_LOAD:
        return asset < site->load_count ? site->loads[asset].name : NULL;
    }
    return NULL;
}

int restricted_asset_find(const struct site *site, enum restriction_kind kind, const char *name)
{
    for (int asset = 0;; asset++) {
        const char *asset_name = restricted_asset_name(site, kind, asset);
        if (!asset_name)
            return NO_ASSET;
        if (strcmp(asset_name, name) == 0)
            return asset;
    }
}

json_t *restriction_json(const struct site *site, const struct restriction *restriction)
{
    const char *asset = restricted_asset_name(site, restriction->kind, restriction->asset);

    json_t *json = json_fields_write(restriction_fields, restriction);
    json_object_set_new(json, "kind", json_string(kind_names[restriction->kind]));
    json_object_set_new(json, "asset", json_string(asset));
    return json;
}

bool restriction_read(const struct site *site, const json_t *json, struct restriction *restriction)
{
    const char *kind = json_string_value(json_object_get(json, "kind"));
    const char *asset = json_string_value(json_object_get(json, "asset"));

    *restriction = (struct restriction){.asset = NO_ASSET};
    if (!kind || !asset)
        return false;

    json_fields_read(restriction_fields, json, restriction);
    for (int i = 0; i < COUNT_OF(kind_names); i++) {
        if (strcmp(kind, kind_names[i]) == 0) {
            restriction->kind = i;
            restriction->asset = restricted_asset_find(site, i, asset);
        }
    }
    return restriction->asset != NO_ASSET;
}
