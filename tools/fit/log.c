#include "tools/fit/log.h"

/* A temperature that is only tried must have a value in this share of the rows that have an output. */
#define MIN_KNOWN_SHARE 0.9

int log_flow_of(const struct machine_log *log, int carrier)
{
    const struct curve *curve = log_datasheet(log);

    for (int flow = 0; flow < curve->flow_count; flow++)
        if (curve->carriers[flow] == carrier)
            return flow;
    return NO_FLOW;
}

const char *log_carrier_name(const struct machine_log *log, int flow)
{
    return log->site->carriers[log_datasheet(log)->carriers[flow]].name;
}

static bool is_mostly_known(const struct machine_log *log, const struct profile *profile)
{
    int row_count = 0;
    int known_count = 0;

    for (int i = 0; i < log->row_count; i++) {
        const struct log_row *row = &log->rows[i];
        if (!(row->kw[CURVE_MAIN_FLOW] > 0))
            continue;

        row_count++;
        if (!isnan(profile_mean(profile, row->span.from_ms, row->span.to_ms)))
            known_count++;
    }
    return known_count > 0 && known_count >= MIN_KNOWN_SHARE * row_count;
}

void log_sample_temperatures(struct machine_log *log)
{
    int kept_count = 0;
    for (int i = 0; i < log->temperature_count; i++) {
        if (log->needs_temperature || is_mostly_known(log, &log->temperatures[i].profile)) {
            log->temperatures[kept_count] = log->temperatures[i];
            kept_count++;
        }
    }
    log->temperature_count = kept_count;

    for (int i = 0; i < log->row_count; i++) {
        struct log_row *row = &log->rows[i];

        for (int t = 0; t < kept_count; t++) {
            const struct profile *profile = &log->temperatures[t].profile;
            row->temperatures[t] = profile_mean(profile, row->span.from_ms, row->span.to_ms);

            if (isnan(row->temperatures[t]) && !log->needs_temperature && row->kw[CURVE_MAIN_FLOW] > 0)
                row->temperatures[t] = profile_mean_filled(profile, row->span.from_ms, row->span.to_ms);
        }
    }
}

double curve_flow_kw(const struct curve *curve, double condition, double output_kw, int flow)
{
    struct curve_points points = curve_at(curve, condition);
    double flows_kw[CURVE_MAX_FLOWS];

    curve_flows(&points, output_kw, 0, flows_kw);
    return fabs(flows_kw[flow]);
}
