/* Finds the unit in a column's name, as in "load [kW]", "load (kW)" and "load_kW". */
#include <string.h>
#include <strings.h>

#include "common/text.h"
#include "config/data/column_units.h"

/* Without brackets, only these count as a unit. In "wing_W", "load_rt" and "heat_therm", the last word is none. */
static const char last_words[] = "kW MW GW Wh kWh MWh GWh MJ GJ tons therms Btu kBtu MMBtu MBH degC degF °C °F";

/* Words that headers put beside a unit, and that do not change it. */
static const char remarks[] = "in avg average mean demand actual forecast measured total net netto gross brutto "
                              "inc incl including ex exc excl excluding VAT MwSt tax hourly interval";

/* Copies the text up to its closing bracket. A space stays only between two words, and "k Wh" is one. */
static const char *copy_unit(struct arena *arena, const char *text)
{
    char *unit = ARENA_ARRAY(arena, char, MEASURE_MAX_BYTES);
    int length = 0;
    int depth = 0;

    for (; *text && *text != ']' && length + 1 < MEASURE_MAX_BYTES; text++) {
        if (*text == ')' && depth == 0)
            break;
        if (*text == '(' || *text == ')')
            depth += *text == '(' ? 1 : -1;

        bool follows_word = length > 0 && unit[length - 1] != '/';
        bool splits_prefix = length == 1 && strchr("kKMG", unit[0]) && text[1] == 'W';
        if (*text == ' ' && (!follows_word || splits_prefix || strchr(" /])", text[1])))
            continue;
        unit[length] = *text;
        length++;
    }

    /* These say that there is no unit. */
    return word_is_listed("- 1", unit) ? "" : unit;
}

/* The length of a remark such as "15 min" or "30min" at the start of the text, or 0. */
static size_t interval_length(const char *text)
{
    size_t digit_count = strspn(text, "0123456789");
    const char *word = text + digit_count + strspn(text + digit_count, " -");
    size_t word_length = strcspn(word, " ,");

    bool is_minutes = word_length >= strlen("min") && strncasecmp(word, "minutes", word_length) == 0;
    return digit_count > 0 && is_minutes ? (size_t)(word - text) + word_length : 0;
}

/* Turns "avg. kW", "kWh/15min" and "ct/kWh incl. VAT" into their units. */
static const char *without_remarks(struct arena *arena, const char *text)
{
    const char *unit = "";

    for (; *text; text += strspn(text, " ,")) {
        size_t length = interval_length(text);
        if (length > 0) {
            text += length;
            continue;
        }

        char *word = arena_printf(arena, "%.*s", (int)strcspn(text, " ,"), text);
        text += strlen(word);

        char *slash = strrchr(word, '/');
        if (slash && interval_length(slash + 1) > 0)
            *slash = '\0';
        if (!word_is_listed(remarks, arena_printf(arena, "%.*s", (int)strcspn(word, "."), word)))
            unit = arena_printf(arena, "%s%s%s", unit, unit[0] ? " " : "", word);
    }
    return unit;
}

/* "(day)", "(min)" and "(meter)" are more often remarks than units, and "(all)" is seldom Albanian money. */
static bool is_usually_a_remark(const char *text)
{
    struct measure measure;
    if (measure_parse(text, NULL, &measure))
        return false;

    return dimensions_equal(measure.dimensions, TIME_DIMENSIONS) ||
           dimensions_equal(measure.dimensions, DIMENSIONS([DIMENSION_LENGTH] = 1)) ||
           word_is_listed("all top US G P R", text);
}

/* Returns the first known unit in either kind of brackets, or NULL. */
static const char *known_unit_in_brackets(struct arena *arena, const char *name)
{
    for (const char *bracket = strpbrk(name, "[("); bracket; bracket = strpbrk(bracket + 1, "[(")) {
        const char *unit = without_remarks(arena, copy_unit(arena, bracket + 1));

        /* In "Feeder (A) (total)", the letter is a name. */
        if (strlen(unit) > 1 && measure_is_known(unit) && !is_usually_a_remark(unit))
            return unit;
    }
    return NULL;
}

/* The start of the word that ends at `end`. */
static const char *word_before(const char *name, const char *end)
{
    while (end > name && end[-1] != '_' && end[-1] != ' ')
        end--;
    return end;
}

/* Whether the text is money or a mass for each unit of something, or a flow. "in/out" and "A/B" are neither. */
static bool is_rate(const char *text)
{
    struct measure measure;
    if (measure_parse(text, NULL, &measure))
        return false;

    const int *exponents = measure.dimensions.exponents;
    return exponents[DIMENSION_ENERGY] < 0 || exponents[DIMENSION_MONEY] > 0 || exponents[DIMENSION_TIME] < 0;
}

/* Returns the unit that ends a name such as "load_kW", "gas $/therm" or "price_eur_per_mwh", or else "". */
static const char *unit_in_last_words(struct arena *arena, const char *name)
{
    const char *last = word_before(name, name + strlen(name));
    if (last == name)
        return "";
    if (strchr(last, '/'))
        return is_rate(last) ? last : "";

    const char *before = word_before(name, last - 1);
    bool says_per = last - before == sizeof "per" && strncasecmp(before, "per", strlen("per")) == 0;
    const char *numerator_end = says_per && before > name ? before - 1 : last - 1;
    const char *numerator = word_before(name, numerator_end);
    const char *quotient = arena_printf(arena, "%.*s/%s", (int)(numerator_end - numerator), numerator, last);

    /* "price_eur_mwh" is a price, but "boiler_c_kw" is a power. */
    bool is_energy = word_is_listed(last_words, last) && strchr("hH", last[strlen(last) - 1]);
    bool names_quotient = says_per || (is_energy && numerator_end - numerator > 1);
    if (names_quotient && is_rate(quotient))
        return quotient;

    const char *price = arena_printf(arena, "/%s", last);
    if (says_per)
        return word_is_listed(last_words, last) ? price : "";
    return word_is_listed(last_words, last) ? last : "";
}

/* Sites of release 1.0.0 may use a weather service's "temperature (°C)" as a stand-in for a load, and "Block (C)"
 * is no temperature at all. */
static bool is_temperature(const char *unit)
{
    struct measure measure;

    return !measure_parse(unit, NULL, &measure) && measure.dimensions.exponents[DIMENSION_TEMPERATURE] != 0;
}

/* For a name whose brackets do not simply hold a known unit. */
static void look_further(struct arena *arena, struct series *column, bool is_round)
{
    const char *elsewhere = known_unit_in_brackets(arena, column->name);
    if (!elsewhere)
        elsewhere = unit_in_last_words(arena, column->name);

    /* Round brackets also hold other remarks, as in "Load (north wing)". */
    if (elsewhere[0] != '\0' || without_remarks(arena, column->unit)[0] == '\0')
        column->unit = elsewhere;
    else if (is_round)
        column->unit_may_be_label = !measure_is_mentioned(column->unit);
}

static bool is_watt_hours(const char *unit)
{
    return word_is_listed("Wh kWh MWh", unit);
}

bool column_find_unit(struct arena *arena, struct series *column, const char *stated_unit)
{
    const char *square = strchr(column->name, '[');
    const char *text = square ? square : strrchr(column->name, '(');
    if (stated_unit)
        text = stated_unit;

    bool has_bracket = text && (*text == '[' || *text == '(');
    bool is_round = text && !square && !stated_unit;
    column->unit = text ? copy_unit(arena, has_bracket ? text + 1 : text) : "";
    if (measure_is_known(column->unit) && !(is_round && is_usually_a_remark(column->unit))) {
        column->unit_may_be_label = is_round && is_temperature(column->unit);
        return is_watt_hours(column->unit);
    }

    const char *underscore = strrchr(column->name, '_');
    bool ends_in_watt_hours = column->unit[0] == '\0' && underscore && is_watt_hours(underscore + 1);
    const char *plain = without_remarks(arena, column->unit);
    if (stated_unit && plain[0] != '\0')
        column->unit = plain;
    else
        look_further(arena, column, is_round);
    return ends_in_watt_hours && is_watt_hours(column->unit);
}
