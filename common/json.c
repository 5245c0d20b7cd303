#include "common/json.h"

#include <math.h>
#include <string.h>

json_t *json_rounded(double value, int decimals)
{
    if (!isfinite(value))
        return json_null();

    double scale = pow(10, decimals);
    double rounded = round(value * scale) / scale;

    /* Adding zero turns -0 into 0. */
    return json_real(rounded + 0.0);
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
    /* jansson refuses invalid UTF-8, so the text is shortened until it is accepted. */
    for (size_t length = strlen(text); length > 0; length--) {
        json_t *string = json_stringn(text, length);
        if (string)
            return string;
    }
    return json_string("");
}

json_t *json_add_object(json_t *parent, const char *key)
{
    json_t *object = json_object();
    json_object_set_new(parent, key, object);
    return object;
}

json_t *json_add_array(json_t *parent, const char *key)
{
    json_t *array = json_array();
    json_object_set_new(parent, key, array);
    return array;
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
