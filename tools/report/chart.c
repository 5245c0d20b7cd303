#include "tools/report/chart.h"

#include <math.h>
#include <string.h>

#include "common/number.h"
#include "common/units/amount_text.h"
#include "tools/report/html.h"

#define INK_COLOUR "#1d2733"
#define GRID_COLOUR "#e8ecf0"
#define ZERO_LINE_COLOUR "#8a8f98"

/* Sizes are in the units of the SVG, in which y runs downwards. */
enum {
    CHART_WIDTH = 1000,
    PLOT_HEIGHT = 200,
    LEFT_MARGIN = 64,
    RIGHT_MARGIN = 16,
    TOP_MARGIN = 22,
    BOTTOM_MARGIN = 24,

    TICK_LENGTH = 4,
    LABEL_GAP = 6,        /* between a label on the left and the plot */
    VALUE_LABEL_DROP = 4, /* centres a label on its grid line */
    TIME_LABEL_DROP = 18,

    BAND_LEFT_MARGIN = 150,
    BAND_HEIGHT = 18,
    BAND_PADDING = 2,
    BAND_LABEL_DROP = 13,
};

enum { MAX_TIME_INTERVALS = 13, MAX_VALUE_INTERVALS = 6 };

/* A tooltip has as many decimals as give the axis's range these digits, and at least one. */
enum { TOOLTIP_DIGITS = 3 };

#define MIN_VALUE_RANGE 1e-4    /* gives a chart of zeros an axis too */
#define TICK_TOLERANCE 1e-6     /* of the tick spacing, so that a rounding error adds no grid line */
#define MIN_VISIBLE_HEIGHT 0.05 /* a thinner bar is left out */

/* The area in which the data is drawn, and its scales. */
struct plot {
    FILE *out;
    const struct time_axis *axis;
    int left, height;
    double min_value, max_value, tick_spacing;
};

/* The two piles of bars at one step. */
struct stack {
    double positive, negative;
};

static const char *colour_code(int colour)
{
    static const char *const palette[] = {"#3f78b5", "#8a8f98", "#e8b530", "#d1603d", "#8e5fb0",
                                          "#35a7b8", "#4f9d5d", "#d77fb0", "#9a6b45", "#27496d",
                                          "#a9c653", "#f09a5b", "#7b2d43", "#8fb8e6"};

    if (colour == COLOUR_INK)
        return INK_COLOUR;
    return palette[colour % COUNT_OF(palette)];
}

static struct span axis_span(const struct time_axis *axis)
{
    return (struct span){axis->steps[0].start_ms, axis->steps[axis->step_count - 1].end_ms};
}

static double x_of(const struct plot *plot, int64_t time_ms)
{
    struct span span = axis_span(plot->axis);
    int width = CHART_WIDTH - plot->left - RIGHT_MARGIN;
    return plot->left + width * (double)(time_ms - span.from_ms) / (double)(span.to_ms - span.from_ms);
}

static double y_of(const struct plot *plot, double value)
{
    return TOP_MARGIN + plot->height * (plot->max_value - value) / (plot->max_value - plot->min_value);
}

/* Puts a bar on the pile for its sign, and returns the value at which the bar begins. */
static double stack_push(struct stack *stack, double value)
{
    double *pile = value < 0 ? &stack->negative : &stack->positive;
    double base = *pile;

    *pile += value;
    return base;
}

/* The finest spacing that does not crowd the axis. */
static int64_t time_tick_spacing_ms(struct span span)
{
    static const int64_t spacings_ms[] = {MINUTE_MS, 15 * MINUTE_MS, HOUR_MS, 2 * HOUR_MS, 6 * HOUR_MS,
                                          DAY_MS,    2 * DAY_MS,     WEEK_MS, 30 * DAY_MS, 365 * DAY_MS};

    for (int i = 0; i < COUNT_OF(spacings_ms); i++) {
        if ((span.to_ms - span.from_ms) / spacings_ms[i] <= MAX_TIME_INTERVALS)
            return spacings_ms[i];
    }
    return spacings_ms[COUNT_OF(spacings_ms) - 1];
}

/* A tick is labelled with the date at midnight, and with the time of day otherwise. */
static void write_time_tick(const struct plot *plot, int64_t local_ms)
{
    int64_t utc_ms = zone_first_utc(plot->axis->zone, local_ms);
    struct time_text stamp = zone_text(plot->axis->zone, utc_ms);

    const char *label = stamp.text + strlen("YYYY-MM-DD ");
    if (local_ms % DAY_MS == 0) {
        stamp.text[strlen("YYYY-MM-DD")] = '\0';
        label = stamp.text + strlen("YYYY-");
    }

    double x = x_of(plot, utc_ms);
    html_printf(plot->out, "<path d='M%.1f %dv%d' stroke='" GRID_COLOUR "'/>", x, TOP_MARGIN,
                plot->height + TICK_LENGTH);
    html_printf(plot->out, "<text x=%.1f y=%d text-anchor=middle>%s</text>\n", x,
                TOP_MARGIN + plot->height + TIME_LABEL_DROP, label);
}

/* The ticks fall on round local times. */
static void write_time_axis(const struct plot *plot)
{
    struct span span = axis_span(plot->axis);
    int64_t spacing_ms = time_tick_spacing_ms(span);
    int64_t local_from_ms = zone_to_local(plot->axis->zone, span.from_ms);
    int64_t local_to_ms = zone_to_local(plot->axis->zone, span.to_ms);

    int64_t first_tick_ms = floor_to(local_from_ms - 1, spacing_ms) + spacing_ms;
    for (int64_t tick_ms = first_tick_ms; tick_ms <= local_to_ms; tick_ms += spacing_ms)
        write_time_tick(plot, tick_ms);
}

static void begin_svg(const struct plot *plot, const char *label)
{
    html_printf(plot->out, "<svg viewBox='0 0 %d %d' role=img aria-label='%s'>\n", CHART_WIDTH,
                TOP_MARGIN + plot->height + BOTTOM_MARGIN, label);
    write_time_axis(plot);
}

/* Widens the plot's range to take in every line and every pile of bars. */
static void include_traces(struct plot *plot, const struct trace *traces, int count)
{
    for (int t = 0; t < plot->axis->step_count; t++) {
        struct stack stack = {0};

        for (int i = 0; i < count; i++) {
            double value = traces[i].values[t];
            if (traces[i].style == TRACE_STACKED)
                value += stack_push(&stack, value);

            plot->min_value = fmin(plot->min_value, fmin(value, traces[i].initial));
            plot->max_value = fmax(plot->max_value, fmax(value, traces[i].initial));
        }
    }
}

double chart_tick_spacing(double range)
{
    double min_spacing = fmax(range, MIN_VALUE_RANGE) / MAX_VALUE_INTERVALS;
    double decade = pow(10, floor(log10(min_spacing)));

    if (min_spacing > 5 * decade)
        return 10 * decade;
    if (min_spacing > 2 * decade)
        return 5 * decade;
    return 2 * decade;
}

static void round_range_to_ticks(struct plot *plot)
{
    double spacing = chart_tick_spacing(plot->max_value - plot->min_value);
    double lowest_tick = floor(plot->min_value / spacing + TICK_TOLERANCE);
    double highest_tick = ceil(plot->max_value / spacing - TICK_TOLERANCE);

    plot->tick_spacing = spacing;
    plot->min_value = lowest_tick * spacing;
    plot->max_value = fmax(highest_tick * spacing, plot->min_value + spacing);
}

static void write_value_axis(const struct plot *plot, const char *unit)
{
    html_printf(plot->out, "<text x=%d y=12>%s</text>\n", plot->left, unit);

    int decimals = significant_decimals(plot->tick_spacing, 1);
    long lowest_tick = lround(plot->min_value / plot->tick_spacing);
    long highest_tick = lround(plot->max_value / plot->tick_spacing);
    for (long tick = lowest_tick; tick <= highest_tick; tick++) {
        double value = (double)tick * plot->tick_spacing;
        double y = y_of(plot, value);
        const char *colour = tick == 0 ? ZERO_LINE_COLOUR : GRID_COLOUR;

        html_printf(plot->out, "<path d='M%d %.1fH%d' stroke='%s'/>", plot->left, y, CHART_WIDTH - RIGHT_MARGIN,
                    colour);
        html_printf(plot->out, "<text x=%d y=%.1f text-anchor=end>%s</text>\n", plot->left - LABEL_GAP,
                    y + VALUE_LABEL_DROP, grouped_number(value, decimals).text);
    }
}

/* Begins a rectangle as wide as step `t`, with a tooltip that starts with the step's time. The caller writes the
 * rest of the tooltip, and closes both elements. */
static void begin_rectangle(const struct plot *plot, int t, double top, double height, int colour, double opacity)
{
    const struct step *step = &plot->axis->steps[t];
    double left = x_of(plot, step->start_ms);
    double width = x_of(plot, step->end_ms) - left;

    html_printf(plot->out, "<rect x=%.1f y=%.1f width=%.2f height=%.1f fill='%s' opacity=%.2f>", left, top, width,
                height, colour_code(colour), opacity);
    html_printf(plot->out, "<title>%s ", zone_text(plot->axis->zone, step->start_ms).text);
}

static void write_bar(const struct plot *plot, const struct trace *trace, int t, double base, const char *unit)
{
    double value = trace->values[t];
    double top = y_of(plot, fmax(base, base + value));
    double height = y_of(plot, fmin(base, base + value)) - top;
    if (height < MIN_VISIBLE_HEIGHT)
        return;

    int decimals = significant_decimals(plot->max_value - plot->min_value, TOOLTIP_DIGITS);
    struct number_text number = grouped_number(value, decimals > 0 ? decimals : 1);

    begin_rectangle(plot, t, top, height, trace->colour, 1);
    html_printf(plot->out, "%s: %s %s</title></rect>\n", trace->name, number.text, unit);
}

static void write_stacked_bars(const struct plot *plot, const struct trace *traces, int count, const char *unit)
{
    for (int t = 0; t < plot->axis->step_count; t++) {
        struct stack stack = {0};

        for (int i = 0; i < count; i++) {
            if (traces[i].style != TRACE_STACKED)
                continue;

            double base = stack_push(&stack, traces[i].values[t]);
            write_bar(plot, &traces[i], t, base, unit);
        }
    }
}

/* In an SVG path, M moves to a point and L draws to one; V and H draw vertically and horizontally. */
static void write_line(const struct plot *plot, const struct trace *trace)
{
    const struct step *steps = plot->axis->steps;
    bool is_level = trace->style == TRACE_LEVEL;
    double first_value = is_level ? trace->initial : trace->values[0];

    html_printf(plot->out, "<path fill=none stroke='%s' stroke-width=2 d='M%.1f %.1f", colour_code(trace->colour),
                x_of(plot, steps[0].start_ms), y_of(plot, first_value));

    for (int t = 0; t < plot->axis->step_count; t++) {
        double x = x_of(plot, steps[t].end_ms);
        double y = y_of(plot, trace->values[t]);
        if (is_level)
            html_printf(plot->out, "L%.1f %.1f", x, y);
        else
            html_printf(plot->out, "V%.1fH%.1f", y, x);
    }

    html_printf(plot->out, "'><title>%s</title></path>\n", trace->name);
}

/* Bars have a square in the legend, and lines have a dash. */
static void write_legend(FILE *out, const struct trace *traces, int count)
{
    fputs("<div class=legend>", out);

    for (int i = 0; i < count; i++) {
        const char *shape = traces[i].style == TRACE_STACKED ? "" : ";height:3px;vertical-align:middle";
        html_printf(out, "<span><i style='background:%s%s'></i>%s</span>", colour_code(traces[i].colour), shape,
                    traces[i].name);
    }

    fputs("</div>\n", out);
}

void chart_write(FILE *out, const struct time_axis *axis, const char *unit, const struct trace *traces, int count)
{
    struct plot plot = {.out = out, .axis = axis, .left = LEFT_MARGIN, .height = PLOT_HEIGHT};
    include_traces(&plot, traces, count);
    round_range_to_ticks(&plot);

    begin_svg(&plot, unit);
    write_value_axis(&plot, unit);
    write_stacked_bars(&plot, traces, count, unit);
    for (int i = 0; i < count; i++) {
        if (traces[i].style != TRACE_STACKED)
            write_line(&plot, &traces[i]);
    }
    fputs("</svg>", out);

    write_legend(out, traces, count);
}

static void write_band(const struct plot *plot, const struct band *band, int top)
{
    html_printf(plot->out, "<text x=%d y=%d text-anchor=end>%s</text>\n", plot->left - LABEL_GAP,
                top + BAND_LABEL_DROP, band->name);

    for (int t = 0; t < plot->axis->step_count; t++) {
        const struct band_cell *cell = &band->cells[t];
        if (!cell->text)
            continue;

        begin_rectangle(plot, t, top + BAND_PADDING, BAND_HEIGHT - 2 * BAND_PADDING, cell->colour, cell->opacity);
        html_printf(plot->out, "%s: %s</title></rect>\n", band->name, cell->text);
    }
}

void chart_write_bands(FILE *out, const struct time_axis *axis, const struct band *bands, int count)
{
    struct plot plot = {.out = out, .axis = axis, .left = BAND_LEFT_MARGIN, .height = count * BAND_HEIGHT};

    begin_svg(&plot, "states");
    for (int i = 0; i < count; i++)
        write_band(&plot, &bands[i], TOP_MARGIN + i * BAND_HEIGHT);
    fputs("</svg>\n", out);
}
