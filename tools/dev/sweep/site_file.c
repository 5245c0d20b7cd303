#include "tools/dev/sweep/site_file.h"

struct writer {
    const struct sweep_case *drawn;
    FILE *file;
    const char *carrier;
    int next_address;
};

/* The points are never polled. They only need addresses of their own. */
static void write_point(struct writer *writer, const char *key, const char *table, const char *type)
{
    fprintf(writer->file, ", %s: {%s: %d, type: %s}", key, table, writer->next_address, type);
    writer->next_address += 2;
}

static void write_header(struct writer *writer)
{
    bool is_cooling = writer->drawn->is_cooling;

    fprintf(writer->file, "  %s:\n    supply:\n      target: %d\n      band: %g\n      short_when: %s\n",
            writer->carrier, is_cooling ? 6 : 80, CASE_BAND, is_cooling ? "above" : "below");
    fputs("      io: {device: plc", writer->file);
    write_point(writer, "value", "input", "f32");
    fputs("}\n", writer->file);
}

static void write_grid(struct writer *writer)
{
    const struct case_grid *grid = &writer->drawn->grid;
    FILE *file = writer->file;

    fputs("  grid:\n    carrier: electricity\n    buy: 0.2\n", file);
    if (grid->is_billed_peak)
        fprintf(file, "    demand_charge: {price: 15, per: month, peak_so_far: %.2f}\n", grid->limit_kw);
    else
        fprintf(file, "    max_import: %.2f\n", grid->limit_kw);

    fputs("    io: {device: plc", file);
    write_point(writer, "power", "input", "f32");
    if (writer->drawn->family == FAMILY_ISLAND)
        write_point(writer, "connected", "input", "u16");
    fputs("}\n", file);
}

static void write_carriers_and_networks(struct writer *writer)
{
    const struct sweep_case *drawn = writer->drawn;
    bool has_header = drawn->family == FAMILY_HEADER;
    bool burns_gas = drawn->machines.count > 0 && !drawn->is_cooling;

    fputs("carriers:\n", writer->file);
    if (has_header)
        write_header(writer);
    if (!has_header || drawn->is_cooling)
        fputs("  electricity: {}\n", writer->file);
    if (burns_gas)
        fputs("  gas: {}\n", writer->file);

    fputs("networks:\n", writer->file);
    if (!has_header)
        write_grid(writer);
    if (drawn->is_cooling)
        fputs("  grid: {carrier: electricity, buy: 0.2}\n", writer->file);
    if (burns_gas)
        fprintf(writer->file, "  gas_main: {carrier: gas, buy: %g}\n", drawn->machines.beat_the_grid ? 0.03 : 0.1);
}

static void write_loads(struct writer *writer)
{
    const struct case_load *load = &writer->drawn->load;
    FILE *file = writer->file;

    fprintf(file, "loads:\n  main:\n    carrier: %s\n    power: %.2f\n    unserved_cost: 100\n", writer->carrier,
            load->schedule.changes[0].power_kw);
    if (load->metered) {
        fputs("    io: {device: plc", file);
        write_point(writer, "power", "input", "f32");
        fputs("}\n", file);
    }

    if (load->sheddable_kw > 0) {
        fprintf(file, "  sheddable:\n    carrier: %s\n    power: %.2f\n    unserved_cost: 50\n    io: {device: plc",
                writer->carrier, load->sheddable_kw);
        write_point(writer, "power", "input", "f32");
        write_point(writer, "shed", "holding", "u16");
        fputs("}\n", file);
    }
}

static void write_pv(struct writer *writer)
{
    const struct case_pv *pv = &writer->drawn->pv;

    fprintf(writer->file,
            "renewables:\n  pv:\n    carrier: electricity\n    kind: other\n    power: %.2f\n    max_power: %.2f\n"
            "    io: {device: plc",
            pv->available.changes[0].power_kw, pv->rating_kw);
    write_point(writer, "power", "input", "f32");
    write_point(writer, "limit", "holding", "f32");
    fputs("}\n", writer->file);
}

static void write_storage(struct writer *writer)
{
    const struct case_storage *storage = &writer->drawn->storage;
    bool is_tank = writer->drawn->family == FAMILY_HEADER;
    FILE *file = writer->file;

    fprintf(file, "storages:\n  %s:\n    carrier: %s\n", is_tank ? "tank" : "battery", writer->carrier);
    fprintf(file, "    capacity: %.2f\n    max_charge: %.2f\n    max_discharge: %.2f\n    initial_soc: %.3f\n",
            storage->capacity_kwh, storage->rating_kw, storage->rating_kw, storage->soc);

    if (is_tank) {
        fputs("    passive: true\n", file);
    } else {
        fputs("    min_soc: 0.1\n    max_soc: 0.95\n    charge_efficiency: 0.95\n    discharge_efficiency: 0.95\n",
              file);
        fprintf(file, "    wear_cost: 0.02\n    end_value: %g\n", storage->is_free_to_drain ? 0 : 0.2);
    }
    if (storage->forms_grid && writer->drawn->states_forms_grid)
        fputs("    forms_grid: true\n", file);

    fputs("    io: {device: plc", file);
    write_point(writer, "soc", "input", "f32");
    if (storage->metered)
        write_point(writer, "power", "input", "f32");
    if (!is_tank)
        write_point(writer, "setpoint", "holding", "f32");
    fputs("}\n", file);
}

/* Each machine is a unit of its own, so that only the first runs at the start. */
static void write_machine(struct writer *writer, int index)
{
    static const struct model {
        const char *name, *input;
        double min_load, input_at_min, input_at_max; /* as shares of the rating */
    } engine = {"engine", "gas", 0.25, 0.8, 2.6}, boiler = {"boiler", "gas", 0.17, 0.19, 1.1},
      chiller = {"chiller", "electricity", 0.17, 0.05, 0.22};

    const struct sweep_case *drawn = writer->drawn;
    const struct case_machines *machines = &drawn->machines;
    double rating_kw = machines->rating_kw;
    FILE *file = writer->file;

    const struct model *model = &engine;
    if (drawn->family == FAMILY_HEADER)
        model = drawn->is_cooling ? &chiller : &boiler;

    fprintf(file, "  %s%d:\n    produces: {%s: [%.2f, %.2f]}\n    consumes: {%s: [%.2f, %.2f]}\n", model->name,
            index + 1, writer->carrier, model->min_load * rating_kw, rating_kw, model->input,
            model->input_at_min * rating_kw, model->input_at_max * rating_kw);
    fprintf(file, "    start_cost: %.2f\n    lead_time: %ds\n", 0.01 * rating_kw, machines->start_s);

    if (index == 0 && machines->first_output_kw > 0)
        fprintf(file, "    initial: {running: true, output: %.2f}\n", machines->first_output_kw);
    if (machines->forms_grid && drawn->states_forms_grid)
        fputs("    forms_grid: true\n", file);
    if (machines->self_regulating)
        fputs("    self_regulating: true\n", file);

    fputs("    io:\n    - {device: plc", file);
    write_point(writer, "running", "input", "u16");
    write_point(writer, "output", "input", "f32");
    if (!machines->self_regulating)
        write_point(writer, "setpoint", "holding", "f32");
    write_point(writer, "run", "holding", "u16");
    fputs("}\n", file);
}

void site_file_write(const struct sweep_case *drawn, FILE *file)
{
    struct writer writer = {.drawn = drawn, .file = file, .carrier = "electricity"};
    if (drawn->family == FAMILY_HEADER)
        writer.carrier = drawn->is_cooling ? "cold" : "heat";

    fprintf(file, "version: 1\nname: sweep-%d\nhorizon: [{step: 15min, count: 4}]\ncontrol: {period: 1s}\n",
            drawn->seed);
    fputs("devices: {plc: {modbus: \"tcp://127.0.0.1:1502\", unit_id: 1}}\n", file);
    write_carriers_and_networks(&writer);
    write_loads(&writer);

    if (drawn->pv.rating_kw > 0)
        write_pv(&writer);
    if (drawn->storage.rating_kw > 0)
        write_storage(&writer);

    if (drawn->machines.count > 0)
        fputs("units:\n", file);
    for (int i = 0; i < drawn->machines.count; i++)
        write_machine(&writer, i);
}
