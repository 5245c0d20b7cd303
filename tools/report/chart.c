#include "tools/report/chart.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "tools/report/html.h"

enum {
    WIDTH = 1000,
    LEFT = 64,
    BAND_LEFT = 150,
    RIGHT = 16,
    TOP = 22,
    PLOT_HEIGHT = 200,
    BOTTOM = 24,
    BAND_HEIGHT = 18,
    MAX_TICKS = 13
};

struct frame {
    FILE *out;
    const struct time_axis *axis;
    int left, height;
    double low, high;
};

static const char *colour_of(int colour)
{
    static const char *const palette[] = {"#3f78b5", "#8a8f98", "#e8b530", "#d1603d", "#8e5fb0",
                                          "#35a7b8", "#4f9d5d", "#d77fb0", "#9a6b45", "#27496d",
                                          "#a9c653", "#f09a5b", "#7b2d43", "#8fb8e6"};
    return colour == COLOUR_INK ? "#1d2733" : palette[colour % COUNT_OF(palette)];
}

static double x_of(const struct frame *frame, int64_t time_ms)
{
    const struct time_axis *axis = frame->axis;
    int64_t from_ms = axis->steps[0].start_ms, to_ms = axis->steps[axis->step_count - 1].end_ms;
    return frame->left + (WIDTH - frame->left - RIGHT) * (double)(time_ms - from_ms) / (double)(to_ms - from_ms);
}

static double y_of(const struct frame *frame, double value)
{
    return TOP + frame->height * (frame->high - value) / (frame->high - frame->low);
}

static void open_frame(const struct frame *frame, const char *label)
{
    static const int64_t spacings_ms[] = {MINUTE_MS, 15 * MINUTE_MS, HOUR_MS, 2 * HOUR_MS, 6 * HOUR_MS,
                                          DAY_MS,    2 * DAY_MS,     WEEK_MS, 30 * DAY_MS, 365 * DAY_MS};
    const struct time_axis *axis = frame->axis;
    int64_t from_ms = axis->steps[0].start_ms, to_ms = axis->steps[axis->step_count - 1].end_ms;
    int chosen = 0;
    while (chosen + 1 < COUNT_OF(spacings_ms) && (to_ms - from_ms) / spacings_ms[chosen] > MAX_TICKS)
        chosen++;
    html_printf(frame->out, "<svg viewBox='0 0 %d %d' role=img aria-label='%s'>\n", WIDTH,
                TOP + frame->height + BOTTOM, label);
    int64_t spacing_ms = spacings_ms[chosen];
    for (int64_t local_ms = floor_to(zone_to_local(axis->zone, from_ms) - 1, spacing_ms) + spacing_ms;
         local_ms <= zone_to_local(axis->zone, to_ms); local_ms += spacing_ms) {
        int64_t at_ms = zone_first_utc(axis->zone, local_ms);
        struct time_text stamp = zone_text(axis->zone, at_ms);
        stamp.text[strlen("2026-03-01")] = '\0';
        html_printf(frame->out,
                    "<path d='M%.1f %dv%d' stroke='#e8ecf0'/><text x=%.1f y=%d text-anchor=middle>%s</text>\n",
                    x_of(frame, at_ms), TOP, frame->height + 4, x_of(frame, at_ms), TOP + frame->height + 18,
                    stamp.text + (local_ms % DAY_MS ? strlen("2026-03-01 ") : strlen("2026-")));
    }
}

static double fit_range(struct frame *frame, const struct trace *traces, int count)
{
    for (int t = 0; t < frame->axis->step_count; t++) {
        double stack[2] = {0, 0};
        for (int i = 0; i < count; i++) {
            double value = traces[i].values[t];
            if (traces[i].style == TRACE_STACKED)
                value = stack[value < 0] += value;
            frame->low = fmin(frame->low, fmin(value, traces[i].initial));
            frame->high = fmax(frame->high, fmax(value, traces[i].initial));
        }
    }
    double rough = fmax(frame->high - frame->low, 1e-4) / 6, decade = pow(10, floor(log10(rough)));
    double spacing = decade * (rough > 5 * decade ? 10 : (rough > 2 * decade ? 5 : 2));
    frame->low = floor(frame->low / spacing + 1e-6) * spacing;
    frame->high = fmax(ceil(frame->high / spacing - 1e-6) * spacing, frame->low + spacing);
    return spacing;
}

static void write_cell(const struct frame *frame, int t, double top, double height, int colour, double opacity)
{
    const struct step *step = &frame->axis->steps[t];
    html_printf(frame->out, "<rect x=%.1f y=%.1f width=%.2f height=%.1f fill='%s' opacity=%.2f><title>%s ",
                x_of(frame, step->start_ms), top, x_of(frame, step->end_ms) - x_of(frame, step->start_ms), height,
                colour_of(colour), opacity, zone_text(frame->axis->zone, step->start_ms).text);
}

static void write_stack(const struct frame *frame, const char *unit, const struct trace *traces, int count)
{
    for (int t = 0; t < frame->axis->step_count; t++) {
        double stack[2] = {0, 0};
        for (int i = 0; i < count; i++) {
            double value = traces[i].values[t], base = stack[value < 0];
            if (traces[i].style != TRACE_STACKED)
                continue;
            stack[value < 0] += value;
            double top = y_of(frame, fmax(base, base + value)),
                   height = y_of(frame, fmin(base, base + value)) - top;
            if (height < 0.05)
                continue;
            write_cell(frame, t, top, height, traces[i].colour, 1);
            html_printf(frame->out, "%s: %.1f %s</title></rect>\n", traces[i].name, value, unit);
        }
    }
}

static void write_line(const struct frame *frame, const struct trace *trace)
{
    const struct step *steps = frame->axis->steps;
    html_printf(frame->out, "<path fill=none stroke='%s' stroke-width=2 d='M%.1f %.1f", colour_of(trace->colour),
                x_of(frame, steps[0].start_ms),
                y_of(frame, trace->style == TRACE_LEVEL ? trace->initial : trace->values[0]));
    for (int t = 0; t < frame->axis->step_count; t++)
        if (trace->style == TRACE_LEVEL)
            html_printf(frame->out, "L%.1f %.1f", x_of(frame, steps[t].end_ms), y_of(frame, trace->values[t]));
        else
            html_printf(frame->out, "V%.1fH%.1f", y_of(frame, trace->values[t]), x_of(frame, steps[t].end_ms));
    html_printf(frame->out, "'><title>%s</title></path>\n", trace->name);
}

void chart_write(FILE *out, const struct time_axis *axis, const char *unit, const struct trace *traces, int count)
{
    struct frame frame = {.out = out, .axis = axis, .left = LEFT, .height = PLOT_HEIGHT};
    double spacing = fit_range(&frame, traces, count);
    open_frame(&frame, unit);
    html_printf(out, "<text x=%d y=12>%s</text>\n", LEFT, unit);
    for (long tick = lround(frame.low / spacing); tick <= lround(frame.high / spacing); tick++) {
        double value = (double)tick * spacing;
        html_printf(out, "<path d='M%d %.1fH%d' stroke='%s'/><text x=%d y=%.1f text-anchor=end>%.9g</text>\n", LEFT,
                    y_of(&frame, value), WIDTH - RIGHT, tick ? "#e8ecf0" : "#8a8f98", LEFT - 6,
                    y_of(&frame, value) + 4, value);
    }
    write_stack(&frame, unit, traces, count);
    for (int i = 0; i < count; i++)
        if (traces[i].style != TRACE_STACKED)
            write_line(&frame, &traces[i]);
    fputs("</svg><div class=legend>", out);
    for (int i = 0; i < count; i++)
        html_printf(out, "<span><i style='background:%s%s'></i>%s</span>", colour_of(traces[i].colour),
                    traces[i].style == TRACE_STACKED ? "" : ";height:3px;vertical-align:middle", traces[i].name);
    fputs("</div>\n", out);
}

void chart_write_bands(FILE *out, const struct time_axis *axis, const struct band *bands, int count)
{
    struct frame frame = {.out = out, .axis = axis, .left = BAND_LEFT, .height = count * BAND_HEIGHT};
    open_frame(&frame, "states");
    for (int i = 0; i < count; i++) {
        int top = TOP + i * BAND_HEIGHT;
        html_printf(out, "<text x=%d y=%d text-anchor=end>%s</text>\n", BAND_LEFT - 6, top + 13, bands[i].name);
        for (int t = 0; t < axis->step_count; t++) {
            const struct band_cell *cell = &bands[i].cells[t];
            if (!cell->text)
                continue;
            write_cell(&frame, t, top + 2, BAND_HEIGHT - 4, cell->colour, cell->opacity);
            html_printf(out, "%s: %s</title></rect>\n", bands[i].name, cell->text);
        }
    }
    fputs("</svg>\n", out);
}
