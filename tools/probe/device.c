#include "tools/probe/device.h"

#include "common/json.h"
#include "common/memory.h"
#include "io/modbus/sunspec.h"

static const char *const text_names[SUNSPEC_TEXT_COUNT] = {"manufacturer", "model", "version", "serial"};

static const char *model_title(int id)
{
    static const struct {
        int first, last;
        const char *title;
    } titles[] = {{1, 1, "common"},
                  {101, 103, "inverter"},
                  {111, 113, "inverter, floats"},
                  {120, 120, "nameplate"},
                  {121, 121, "settings"},
                  {122, 122, "status"},
                  {123, 123, "power limit"},
                  {124, 124, "storage control"},
                  {201, 204, "meter"},
                  {211, 214, "meter, floats"},
                  {701, 701, "AC measurement"},
                  {702, 702, "capacity"},
                  {703, 703, "enter service"},
                  {704, 704, "AC controls"},
                  {713, 713, "storage capacity"},
                  {802, 802, "battery"}};
    for (int i = 0; i < COUNT_OF(titles); i++)
        if (id >= titles[i].first && id <= titles[i].last)
            return titles[i].title;
    return NULL;
}

static int describe(const struct sunspec *sunspec, json_t *report)
{
    json_t *models = json_array(), *readings = json_object();
    int error = 0;
    for (int i = 0; i < SUNSPEC_TEXT_COUNT; i++) {
        char text[SUNSPEC_TEXT_BYTES];
        json_object_set_new(report, text_names[i],
                            sunspec_read_text(sunspec, i, text) ? json_null() : json_string(text));
    }
    for (const struct sunspec_model *model = sunspec->models; model < sunspec->models + sunspec->model_count;
         model++)
        json_array_append_new(models, json_pack("{si si si ss?}", "id", model->id, "address", model->address - 2,
                                                "length", model->length, "title", model_title(model->id)));
    for (int i = 0; i < SUNSPEC_QUANTITY_COUNT && (!error || connection_error_is_refusal(error)); i++) {
        double value;
        if ((error = sunspec_read(sunspec, i, &value)) != ERROR_NOT_OFFERED)
            json_object_set_new(readings, sunspec_quantity_names[i], json_rounded(value, 6));
    }
    json_object_update_new(report,
                           json_pack("{si so so}", "base", sunspec->base, "models", models, "readings", readings));
    return connection_error_is_refusal(error) ? 0 : error;
}

json_t *probe_device(const struct device *device)
{
    struct sunspec sunspec = {.connection = connection_create(device), .device = device};
    json_t *report =
        json_pack("{so si}", "address", json_text(device_address(device).text), "unit_id", device->unit_id);
    int error = connection_open(sunspec.connection, device);
    error = error ? error : sunspec_discover(&sunspec);
    json_object_set_new(report, "sunspec", json_boolean(!error));
    error = error ? error : describe(&sunspec, report);
    if (error)
        json_object_set_new(report, "error", json_text(connection_error_text(error)));
    connection_destroy(sunspec.connection);
    return report;
}

void probe_device_print(json_t *report, FILE *out)
{
    const char *name;
    json_t *value;
    size_t index;
    for (int i = 0; i < SUNSPEC_TEXT_COUNT; i++)
        if (json_is_string(value = json_object_get(report, text_names[i])))
            fprintf(out, "%-20s %s\n", text_names[i], json_string_value(value));
    fputs("\nmodel  address  length\n", out);
    json_array_foreach(json_object_get(report, "models"), index, value)
    {
        const char *title = json_string_value(json_object_get(value, "title"));
        fprintf(out, "%5.0f  %7.0f  %6.0f  %s\n", json_number_value(json_object_get(value, "id")),
                json_number_value(json_object_get(value, "address")),
                json_number_value(json_object_get(value, "length")), title ? title : "(not used)");
    }
    fputc('\n', out);
    json_object_foreach(json_object_get(report, "readings"), name, value)
    {
        if (json_is_null(value))
            fprintf(out, "%-20s not available\n", name);
        else
            fprintf(out, "%-20s %.12g\n", name, json_number_value(value));
    }
}
