#include "tools/probe/points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"
#include "io/modbus/codec.h"
#include "io/modbus/sunspec.h"

static int read_registers(const struct sunspec *link, const struct point *point, double *value, json_t *report)
{
    int first = point->has_factor ? (int)min_i64(point->address, point->factor_address) : point->address;
    int end = (int)max_i64(point->address + point_width(point), point->has_factor ? point->factor_address + 1 : 0);
    uint16_t registers[CONNECTION_MAX_READ];
    int error = connection_read(link->connection, link->device, point->table, first, end - first, registers);
    json_object_set_new(
        report, "register",
        json_sprintf("%s %d %s", point_table_names[point->table], point->address, point_type_names[point->type]));
    if (error)
        return error;
    char raw[48] = "";
    uint16_t factor = point->has_factor ? registers[point->factor_address - first] : 0;
    for (int word = 0; word < point_width(point); word++)
        snprintf(raw + strlen(raw), sizeof raw - strlen(raw), word ? " %04X" : "%04X",
                 registers[point->address - first + word]);
    if (point->has_factor)
        snprintf(raw + strlen(raw), sizeof raw - strlen(raw), " e%d", (int16_t)factor);
    json_object_set_new(report, "raw", json_string(raw));
    *value = codec_decode(point, registers + point->address - first, factor);
    return 0;
}

static int read_role(struct sunspec *link, const struct point *point, double *value, json_t *report)
{
    int error = link->model_count ? 0 : sunspec_discover(link), older_id = point->role == ROLE_LIMIT ? 123 : 124;
    json_object_set_new(report, "register", json_string("SunSpec"));
    if (!error && point->written)
        return sunspec_model(link, 704, 704) || sunspec_model(link, older_id, older_id) ? 0 : ERROR_NOT_OFFERED;
    return error ? error : sunspec_read_role(link, point->role, value);
}

static const char *judge(const struct point *point, int error, double value)
{
    size_t length = strlen(point->name);
    if (error)
        return point->written && !point->role && connection_error_is_unmapped(error) ? NULL
                                                                                     : connection_error_text(error);
    if (point->written || point->counter)
        return NULL;
    if (isnan(value))
        return "The device has no value for it";
    if (!point->watched_only && length > 4 && !strcmp(point->name + length - 4, ".soc") &&
        (value < -0.05 || value > 1.05))
        return "A state of charge is from 0 to 1; check the scale";
    return point->has_range && (value < point->lowest || value > point->highest)
               ? "Not plausible; check type, order and scale"
               : NULL;
}

static void probe_on_device(const struct site *site, int device, double *values, json_t *reports, json_t *findings)
{
    struct sunspec link = {.connection = connection_create(&site->devices[device]),
                           .device = &site->devices[device]};
    int silence = 0;
    for (int i = 0; i < site->point_count; i++) {
        const struct point *point = &site->points[i];
        if (point->device != device)
            continue;
        json_t *report = json_pack("{ss sb}", "device", link.device->name, "written", point->written);
        int error = silence ? silence : connection_open(link.connection, link.device);
        values[i] = NAN;
        if (!error)
            error = point->role ? read_role(&link, point, &values[i], report)
                                : read_registers(&link, point, &values[i], report);
        const char *finding = judge(point, error, values[i]);
        if (finding && !silence)
            json_array_append_new(
                findings,
                json_sprintf("%s: %s",
                             error && !connection_error_is_refusal(error) ? link.device->name : point->name,
                             finding));
        silence = connection_error_is_refusal(error) ? 0 : error;
        json_object_set_new(report, point->counter ? "counted_kwh" : "value", json_rounded(values[i], 6));
        json_object_set_new(reports, point->name, report);
        values[i] = point->counter ? NAN : values[i];
    }
    connection_destroy(link.connection);
}

json_t *probe_points(const struct site *site)
{
    json_t *reports = json_object(), *findings = json_array();
    double *values = NEW_ARRAY(double, site->point_count);
    for (int i = 0; i < site->device_count; i++)
        probe_on_device(site, i, values, reports, findings);
    probe_balances(site, values, findings);
    free(values);
    return json_pack("{so so}", "points", reports, "findings", findings);
}

static const char *text_of(const json_t *report, const char *key)
{
    const char *text = json_string_value(json_object_get(report, key));
    return text ? text : "";
}

void probe_points_print(json_t *report, FILE *out)
{
    const char *name;
    json_t *point, *findings = json_object_get(report, "findings");
    size_t index;
    int unread = 0;
    fprintf(out, "%-34s %-10s %-18s %-20s %s\n", "point", "device", "register", "raw", "value");
    json_object_foreach(json_object_get(report, "points"), name, point)
    {
        const json_t *counted = json_object_get(point, "counted_kwh"),
                     *value = counted ? counted : json_object_get(point, "value");
        fprintf(out, "%-34s %-10s %-18s %-20s ", name, text_of(point, "device"), text_of(point, "register"),
                text_of(point, "raw"));
        unread += json_is_true(json_object_get(point, "written")) && !json_object_get(point, "raw") &&
                  strcmp(text_of(point, "register"), "SunSpec") != 0;
        if (json_is_null(value))
            fputs("-", out);
        else
            fprintf(out, "%.8g%s", json_number_value(value), counted ? " kWh counted" : "");
        fputs(json_is_true(json_object_get(point, "written")) ? " (written)\n" : "\n", out);
    }
    if (unread)
        fprintf(out,
                "\n%d written point(s) marked - could not be read. Such a register is write-only, or its address "
                "is wrong.\n",
                unread);
    if (json_array_size(findings))
        fputs("\nTo look at:\n", out);
    else
        fprintf(out, "\nEvery %spoint answers, and no balance that can be checked is off.\n",
                unread ? "other " : "");
    json_array_foreach(findings, index, point) fprintf(out, "  %s.\n", json_string_value(point));
}
