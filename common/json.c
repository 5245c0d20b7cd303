#include "common/json.h"

#include <math.h>
#include <string.h>

json_t *json_rounded(double value, int decimals)
{
    double scale = pow(10, decimals);
    return isfinite(value) ? json_real(round(value * scale) / scale + 0.0) : json_null();
}

json_t *json_rounded_list(const double *values, int count, int decimals)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, json_rounded(values[i], decimals));
    return list;
}

json_t *json_text(const char *text)
{
    json_t *string = NULL;
    for (size_t length = strlen(text); !string; length--)
        string = json_stringn(text, length);
    return string;
}

char *json_finish(json_t *value)
{
    char *text = json_dumps(value, JSON_STYLE);
    json_decref(value);
    return text;
}

void json_print(json_t *value)
{
    json_dumpf(value, stdout, JSON_STYLE);
    putchar('\n');
    json_decref(value);
}
