#include "tools/fit/output/scatter.h"

#include "common/number.h"
#include "tools/fit/output/phrases.h"
#include "tools/report/amounts.h"
#include "tools/report/chart.h"
#include "tools/report/html.h"

#define FITTED_ROW_COLOUR "#8fb8e6"
#define HELD_OUT_COLOUR "#e8a030"
#define WILD_COLOUR "#c0392b"
#define CURVE_COLOUR "#1d2733"
#define DATASHEET_COLOUR "#8e5fb0"
#define UNCOVERED_COLOUR "#eceff3"

/* In the units of the SVG, in which y runs downwards. */
enum { WIDTH = 640, HEIGHT = 400, LEFT = 76, RIGHT = 612, TOP = 34, BOTTOM = 344, LABEL_GAP = 8, LINE_HEIGHT = 24 };

/* More dots would only make the page slow. */
enum { MAX_DOTS = 3000 };

/* An axis begins at zero. */
struct axis {
    struct shown_unit unit;
    double tick_kw;
    int tick_count;
};

struct scatter {
    FILE *out;
    const struct fit *fit;
    int flow;
    struct axis x, y;
};

static struct axis axis_for(struct shown_unit unit, double max_kw)
{
    double tick_kw = chart_tick_spacing(max_kw / unit.size) * unit.size;

    return (struct axis){unit, tick_kw, (int)fmax(1, ceil(max_kw / tick_kw))};
}

static double share_of(const struct axis *axis, double value_kw)
{
    return clamp(value_kw / (axis->tick_kw * axis->tick_count), 0, 1);
}

static double x_of(const struct scatter *scatter, double output_kw)
{
    return LEFT + (RIGHT - LEFT) * share_of(&scatter->x, output_kw);
}

static double y_of(const struct scatter *scatter, double flow_kw)
{
    return BOTTOM - (BOTTOM - TOP) * share_of(&scatter->y, flow_kw);
}

static double largest_kw(const struct fit *fit, int flow)
{
    const struct curve *curves[] = {&fit->curve, log_datasheet(fit->log)};
    double max_kw = 0;

    for (int i = 0; i < COUNT_OF(curves); i++)
        for (int value = flow; value < curve_value_count(curves[i]); value += curves[i]->flow_count)
            max_kw = fmax(max_kw, fabs(curves[i]->kw[value]));
    for (int i = 0; i < fit->log->row_count; i++)
        if (fit->log->rows[i].status == ROW_USABLE)
            max_kw = fmax(max_kw, fit->log->rows[i].kw[flow]);
    return max_kw;
}

static const char *tick_text(const struct scatter *scatter, const struct axis *axis, int tick)
{
    return significant_digits(scatter->fit->log->arena, tick * axis->tick_kw / axis->unit.size);
}

static void write_axes(const struct scatter *scatter)
{
    FILE *out = scatter->out;
    const struct fit *fit = scatter->fit;
    double low_x = x_of(scatter, fit->covered_kw.low);
    double high_x = x_of(scatter, fit->covered_kw.high);
    html_printf(out, "<path d='M%d %dH%.1fV%dH%dZM%d %dH%.1fV%dH%dZ' fill='" UNCOVERED_COLOUR "'/>\n", LEFT, TOP,
                low_x, BOTTOM, LEFT, RIGHT, TOP, high_x, BOTTOM, RIGHT);

    for (int tick = 0; tick <= scatter->x.tick_count; tick++) {
        double x = x_of(scatter, tick * scatter->x.tick_kw);
        html_printf(out, "<path class=grid d='M%.1f %dV%d' /><text x=%.1f y=%d text-anchor=middle>%s</text>\n", x,
                    TOP, BOTTOM, x, BOTTOM + LINE_HEIGHT, tick_text(scatter, &scatter->x, tick));
    }
    for (int tick = 0; tick <= scatter->y.tick_count; tick++) {
        double y = y_of(scatter, tick * scatter->y.tick_kw);
        html_printf(out, "<path class=grid d='M%d %.1fH%d' /><text x=%d y=%.1f dy=.3em text-anchor=end>%s</text>\n",
                    LEFT, y, RIGHT, LEFT - LABEL_GAP, y, tick_text(scatter, &scatter->y, tick));
    }

    html_printf(out, "<text x=%d y=%d>%s, %s</text>\n", LEFT, TOP - 2 * LABEL_GAP, flow_phrase(fit, scatter->flow),
                scatter->y.unit.name);
    html_printf(out, "<text x=%d y=%d text-anchor=end>%s, %s</text>\n", RIGHT, BOTTOM + 2 * LINE_HEIGHT,
                flow_phrase(fit, CURVE_MAIN_FLOW), scatter->x.unit.name);
}

static const char *dot_colour(const struct log_row *row)
{
    if (row->status == ROW_WILD)
        return WILD_COLOUR;

    return row->is_held_out ? HELD_OUT_COLOUR : FITTED_ROW_COLOUR;
}

static void write_dots(const struct scatter *scatter)
{
    const struct machine_log *log = scatter->fit->log;
    const int *counts = scatter->fit->status_counts;
    double dots_per_row = fmin(1, (double)MAX_DOTS / (counts[ROW_USABLE] + counts[ROW_WILD]));
    double dots_due = 0;

    fputs("<g opacity=.7>", scatter->out);
    for (int i = 0; i < log->row_count; i++) {
        const struct log_row *row = &log->rows[i];
        if (row->status == ROW_USABLE || row->status == ROW_WILD)
            dots_due += dots_per_row;
        if (dots_due < 1)
            continue;

        dots_due--;
        html_printf(scatter->out, "<circle cx=%.1f cy=%.1f r=1.6 fill='%s'/>",
                    x_of(scatter, row->kw[CURVE_MAIN_FLOW]), y_of(scatter, row->kw[scatter->flow]),
                    dot_colour(row));
    }
    fputs("</g>\n", scatter->out);
}

static void write_curve(const struct scatter *scatter, const struct curve *curve, double condition,
                        const char *style)
{
    struct curve_points points = curve_at(curve, condition);

    /* The first point comes twice, so that a curve of one point shows as a dot. */
    html_printf(scatter->out, "<polyline class=%s points='", style);
    for (int i = -1; i < curve->point_count; i++) {
        int point = i < 0 ? 0 : i;
        html_printf(scatter->out, "%.1f,%.1f ", x_of(scatter, curve_kw(&points, point, CURVE_MAIN_FLOW)),
                    y_of(scatter, fabs(curve_kw(&points, point, scatter->flow))));
    }
    fputs("'/>\n", scatter->out);
}

static void write_legend(FILE *out, const struct fit *fit)
{
    const char *at = "";
    if (fit->temperature != NO_TEMPERATURE)
        at = arena_printf(fit->log->arena, " at %s", temperature_phrase(fit, fit->typical_temperature));

    html_printf(out, "<div class=legend><span><b style='border-top:3px solid " CURVE_COLOUR "'></b>Fit%s</span>",
                at);
    if (fit->temperature != NO_TEMPERATURE)
        html_printf(out, "<span><b style='border-top:1px solid " CURVE_COLOUR "'></b>Fit at %s and %s</span>",
                    temperature_phrase(fit, fit->covered_temperatures.low),
                    temperature_phrase(fit, fit->covered_temperatures.high));
    html_printf(out, "<span><b style='border-top:3px dashed " DATASHEET_COLOUR "'></b>Datasheet%s</span>",
                log_has_tables(fit->log) ? at : "");

    fputs("<span><i style='background:" FITTED_ROW_COLOUR "'></i>Fitted rows</span>"
          "<span><i style='background:" HELD_OUT_COLOUR "'></i>Held-out rows</span>"
          "<span><i style='background:" WILD_COLOUR "'></i>Wild rows</span>"
          "<span><i style='background:" UNCOVERED_COLOUR "'></i>Not covered</span></div>\n",
          out);
}

static void write_style(FILE *out)
{
    fputs("<style>.scatter svg{min-width:0;max-width:820px}.scatter .grid{stroke:#d5dbe2}"
          ".scatter .legend{margin-left:0;print-color-adjust:exact}"
          ".scatter b{display:inline-block;width:24px;margin-right:5px;vertical-align:middle}"
          ".scatter polyline{fill:none;stroke:" CURVE_COLOUR ";stroke-width:2.5;stroke-linecap:round}"
          ".scatter .extreme{stroke-width:.8}"
          ".scatter .datasheet{stroke:" DATASHEET_COLOUR ";stroke-dasharray:7 6}"
          "@media(max-width:560px){.scatter svg text{font-size:21px}}</style>\n",
          out);
}

void scatter_write(FILE *out, const struct fit *fit, int flow)
{
    struct scatter scatter = {
        .out = out,
        .fit = fit,
        .flow = flow,
        .x = axis_for(flow_unit(fit, CURVE_MAIN_FLOW), largest_kw(fit, CURVE_MAIN_FLOW)),
        .y = axis_for(flow_unit(fit, flow), largest_kw(fit, flow)),
    };

    write_style(out);
    html_printf(out, "<section class=scatter><h2>The %s that it %s</h2>\n", flow_phrase(fit, flow),
                log_consumes(fit->log, flow) ? "consumes" : "produces");
    html_printf(out, "<svg viewBox='0 0 %d %d' role=img aria-label='Measured points, the datasheet and the fit'>\n",
                WIDTH, HEIGHT);
    write_axes(&scatter);
    write_dots(&scatter);

    if (fit->temperature != NO_TEMPERATURE) {
        write_curve(&scatter, &fit->curve, fit->covered_temperatures.low, "extreme");
        write_curve(&scatter, &fit->curve, fit->covered_temperatures.high, "extreme");
    }
    write_curve(&scatter, log_datasheet(fit->log), fit->typical_temperature, "datasheet");
    write_curve(&scatter, &fit->curve, fit->typical_temperature, "fit");

    fputs("</svg>\n", out);
    write_legend(out, fit);
    fputs("</section>\n", out);
}
