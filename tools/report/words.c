#include "tools/report/words.h"

#include <ctype.h>
#include <string.h>

static const char *const cost_kinds[COST_KIND_COUNT] = {
    [COST_PURCHASES] = "purchases",
    [COST_SALES] = "sales",
    [COST_DEMAND_CHARGE] = "demand charge",
    [COST_DEMAND_FLOOR] = "minimum demand charge",
    [COST_COINCIDENT_PEAK] = "coincident peak charge",
    [COST_DEMAND_RESPONSE] = "demand response",
    [COST_FIXED_CHARGE] = "fixed charges",
    [COST_MINIMUM_CHARGE] = "minimum bill",
    [COST_CO2] = "CO2 cost",
    [COST_STARTS] = "starts",
    [COST_STOPS] = "stops",
    [COST_RUNNING] = "upkeep by run hours",
    [COST_ENERGY] = "upkeep by output",
    [COST_INCENTIVES] = "incentives",
    [COST_WEAR] = "storage wear",
    [COST_STORED_ENERGY] = "stored energy used",
    [COST_UNSERVED] = "unserved demand",
    [COST_RESERVE_SHORTFALL] = "missing reserve",
};

static const char *const modes[] = {
    [MODE_STARTING] = "starting up",          [MODE_NORMAL] = "in control",
    [MODE_DEGRADED] = "in control, degraded", [MODE_FALLBACK] = "on the fallback rules",
    [MODE_SHADOW] = "in shadow mode",         [MODE_MANUAL] = "in manual mode",
};

static const char *const alarms[ALARM_CODE_COUNT] = {
    [ALARM_STALE_READING] = "reading missing",
    [ALARM_DEVICE] = "device not answering",
    [ALARM_BROKER] = "broker not reachable",
    [ALARM_STORE] = "cannot save to disk",
    [ALARM_SOLVER] = "planning failed",
    [ALARM_NO_PLAN] = "no plan",
    [ALARM_PLAN_OLD] = "plan is old",
    [ALARM_GAVE_WAY] = "plan breaks a rule",
    [ALARM_PRICE_MISSING] = "price missing",
    [ALARM_TRIPPED] = "machine tripped",
    [ALARM_START_FAILED] = "failed to start",
    [ALARM_STOP_FAILED] = "failed to stop",
    [ALARM_NOT_FOLLOWING] = "not following its setpoint",
    [ALARM_LOCAL] = "under local control",
    [ALARM_FAULT] = "equipment fault",
    [ALARM_FROZEN] = "reading frozen",
    [ALARM_ISLAND] = "running as an island",
    [ALARM_LOAD_SHED] = "load shed",
    [ALARM_CLOCK] = "clock unset or stepped",
    [ALARM_STORE_DAMAGED] = "database damaged",
    [ALARM_SITE_FILE] = "site file refused",
    [ALARM_DATA] = "data file unusable",
    [ALARM_SOC_RANGE] = "storage outside its range",
    [ALARM_SHORTAGE] = "supply short of demand",
    [ALARM_SURPLUS] = "supply above demand",
    [ALARM_LIMIT_EXCEEDED] = "network limit exceeded",
    [ALARM_HUNTING] = "control hunting",
    [ALARM_BLACKOUT] = "blackout",
    [ALARM_SUPPLY] = "supply header out of band",
    [ALARM_SCADA] = "SCADA server cannot listen",
    [ALARM_DRIFT] = "off its curve",
};

const char *cost_kind_words(enum cost_kind kind)
{
    return cost_kinds[kind];
}

const char *cost_name_words(const char *name)
{
    for (int i = 0; i < COST_KIND_COUNT; i++)
        if (strcmp(cost_kind_names[i], name) == 0)
            return cost_kinds[i];

    return name;
}

const char *mode_words(enum control_mode mode)
{
    return modes[mode];
}

const char *alarm_words(const char *code)
{
    for (int i = 0; i < ALARM_CODE_COUNT; i++)
        if (alarms[i] && strcmp(alarm_kinds[i].name, code) == 0)
            return alarms[i];

    return code;
}

const char *capitalised(struct arena *arena, const char *text)
{
    char *copy = arena_printf(arena, "%s", text);

    copy[0] = (char)toupper((unsigned char)copy[0]);
    return copy;
}
