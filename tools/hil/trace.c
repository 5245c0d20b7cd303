#include "tools/hil/trace.h"

#include "tools/report/csv.h"

void trace_write_heading(FILE *out, const struct site *site)
{
    fputs("time,seconds,mode,alarms", out);

    for (int i = 0; i < site->point_count; i++) {
        fputc(',', out);
        csv_write_text(site->points[i].name, out);
    }
    fputc('\n', out);
}

static void write_mode_and_alarms(FILE *out, const struct core *core)
{
    if (!core) {
        fputs("down,", out);
        return;
    }

    fprintf(out, "%s,", control_mode_names[core_mode(core)]);

    const struct alarms *alarms = core_active_alarms(core);
    for (int i = 0; i < alarms->count; i++) {
        if (i > 0)
            fputc(' ', out);
        fputs(alarm_kinds[alarms->active[i].code].name, out);
    }
}

void trace_write_row(FILE *out, const struct scenario *scenario, struct plant *plant, const struct core *core,
                     int64_t elapsed_ms)
{
    fprintf(out, "%s,%.10g,", timestamp_text(scenario->start_ms + elapsed_ms).text, (double)elapsed_ms / SECOND_MS);
    write_mode_and_alarms(out, core);

    /* Adding zero turns -0 into 0. */
    for (int i = 0; i < scenario->site->point_count; i++)
        fprintf(out, ",%.6g", plant_true_value(plant, i) + 0.0);
    fputc('\n', out);
}
