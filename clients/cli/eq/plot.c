#include "clients/cli/eq/plot.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocol/numbers.h"

#define WIDTH 900
#define LEFT 64
#define RIGHT (WIDTH - 28)
#define HEADER_HEIGHT 36
#define GAIN_HEIGHT 260
#define TAPS_HEIGHT 110
#define ABOVE_PANEL 32
#define BELOW_PANEL 32
#define CHANNEL_HEIGHT (GAIN_HEIGHT + TAPS_HEIGHT + 2 * (ABOVE_PANEL + BELOW_PANEL))
#define WIDEST_RANGE_DB 70

/* From Okabe and Ito's palette, which colour-blind readers can tell apart. */
#define RESPONSE_COLOUR "#d55e00"
#define FILTER_COLOUR "#0072b2"
#define RESULT_COLOUR "#009e73"

struct panel {
    FILE *out;
    double top, height;
    double low, high; /* the values at the bottom and the top */
};

static double panel_y(const struct panel *panel, double value)
{
    return panel->top +
           panel->height * clamp((panel->high - value) / (panel->high - panel->low), 0, 1);
}

/* 1, 2 or 5 times a power of ten. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static void draw_line(FILE *out, double x1, double y1, double x2, double y2, const char *colour)
{
    fprintf(out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", x1, y1, x2, y2, colour);
}

/* Widens the range to whole steps, and draws the title and the horizontal grid. */
static void begin_panel(struct panel *panel, const char *channel, const char *title, int steps)
{
    double step = round_step((panel->high - panel->low) / steps);
    long first = lround(floor(panel->low / step + 1e-3));
    long last = lround(ceil(panel->high / step - 1e-3));
    panel->low = (double)first * step;
    panel->high = (double)last * step;
    fprintf(panel->out, "<text x=\"%d\" y=\"%.0f\" font-weight=\"bold\">%s%s</text>\n", LEFT,
            panel->top - 10, channel, title);
    for (long i = first; i <= last; i++) {
        double y = panel_y(panel, (double)i * step);
        draw_line(panel->out, LEFT, y, RIGHT, y, i ? "#ddd" : "#999");
        fprintf(panel->out, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%g</text>\n", LEFT - 8,
                y + 4, (double)i * step);
    }
}

/* A vertical grid line, with a label unless `unit` is NULL. */
static void draw_tick(const struct panel *panel, double x, double value, const char *unit)
{
    double bottom = panel->top + panel->height;
    draw_line(panel->out, x, panel->top, x, bottom, unit ? "#ddd" : "#f2f2f2");
    if (unit)
        fprintf(panel->out, "<text x=\"%.1f\" y=\"%.0f\" text-anchor=\"middle\">%g %s</text>\n", x,
                bottom + 18, value, unit);
}

static double frequency_x(const struct pinna_design *design, double frequency_hz)
{
    double lowest_hz = design->plot_hz[0];
    return LEFT + (RIGHT - LEFT) * log(frequency_hz / lowest_hz) /
                      log(design->plot_hz[PINNA_DESIGN_PLOT_POINTS - 1] / lowest_hz);
}

static void draw_gains(struct panel panel, const struct pinna_design *design, int index,
                       const char *name)
{
    const struct pinna_design_channel *channel = &design->channels[index];
    const float *curves[] = {channel->response_db, channel->filter_db, channel->result_db};
    static const char *const colours[] = {RESPONSE_COLOUR, FILTER_COLOUR, RESULT_COLOUR};
    panel.low = -3;
    panel.high = 3;
    for (size_t curve = 0; curve < COUNT_OF(curves); curve++) {
        for (int i = 0; i < PINNA_DESIGN_PLOT_POINTS; i++) {
            panel.low = fmin(panel.low, curves[curve][i]);
            panel.high = fmax(panel.high, curves[curve][i]);
        }
    }
    double middle_db = channel->response_db[PINNA_DESIGN_PLOT_POINTS / 2];
    panel.low = fmax(panel.low, fmin(middle_db, 0) - WIDEST_RANGE_DB / 2.0);
    begin_panel(&panel, name, "Gain (dB)", 9);

    for (int decade = 10; decade <= 10000; decade *= 10) {
        for (int digit = 1; digit < 10; digit++) {
            double hz = decade * digit;
            double x = frequency_x(design, hz);
            const char *unit = digit > 2 && digit != 5 ? NULL : hz < 1000 ? "Hz" : "kHz";
            if (x > LEFT - 1 && x < RIGHT + 1)
                draw_tick(&panel, x, hz < 1000 ? hz : hz / 1000, unit);
        }
    }
    for (size_t curve = 0; curve < COUNT_OF(curves); curve++) {
        fprintf(panel.out,
                "<polyline fill=\"none\" stroke=\"%s\" stroke-width=\"1.8\" "
                "stroke-linejoin=\"round\" points=\"",
                colours[curve]);
        for (int i = 0; i < PINNA_DESIGN_PLOT_POINTS; i++)
            fprintf(panel.out, "%.1f,%.1f ", frequency_x(design, design->plot_hz[i]),
                    panel_y(&panel, curves[curve][i]));
        fputs("\"/>\n", panel.out);
    }
}

/* Each column of pixels is a stem that spans its taps, so that no lone tap is lost. */
static void draw_taps(struct panel panel, const struct pinna_audio *filter, int index,
                      const char *name)
{
    const float *taps = pinna_audio_channel(filter, index);
    for (size_t i = 0; i < filter->frames; i++) {
        panel.low = fmin(panel.low, taps[i]);
        panel.high = fmax(panel.high, taps[i]);
    }
    size_t shown = filter->frames;
    while (shown > 1 && fabsf(taps[shown - 1]) < (panel.high - panel.low) / (4 * panel.height))
        shown--;
    begin_panel(&panel, name, "The filter's taps", 4);

    double ms_per_frame = 1000.0 / filter->rate;
    double step_ms = round_step(((double)shown + 4) * ms_per_frame / 8);
    int steps = (int)((double)shown * ms_per_frame / step_ms) + 1;
    for (int i = 0; i <= steps; i++)
        draw_tick(&panel, LEFT + (double)(RIGHT - LEFT) * i / steps, i * step_ms, "ms");

    double pixels_per_frame = (RIGHT - LEFT) * ms_per_frame / (steps * step_ms);
    fputs("<path stroke=\"" FILTER_COLOUR "\" stroke-width=\"1.8\" stroke-linecap=\"round\" d=\"",
          panel.out);
    for (size_t i = 0; i < shown;) {
        double x = (double)i * pixels_per_frame;
        double low = 0;
        double high = 0;
        for (; i < shown && (double)i * pixels_per_frame < x + 1; i++) {
            low = fmin(low, taps[i]);
            high = fmax(high, taps[i]);
        }
        fprintf(panel.out, "M%.1f %.1fV%.1f", LEFT + x, panel_y(&panel, low),
                panel_y(&panel, high));
    }
    fputs("\"/>\n", panel.out);
}

static void draw_legend(FILE *out, int x, const char *colour, const char *label)
{
    fprintf(out,
            "<rect x=\"%d\" y=\"22\" width=\"22\" height=\"3\" fill=\"%s\"/>"
            "<text x=\"%d\" y=\"28\">%s</text>\n",
            x, colour, x + 28, label);
}

char *plot_design(const struct pinna_design *design, const char *model, bool blind)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        abort();
    int channels = design->filter.channels;
    int height = HEADER_HEIGHT + channels * CHANNEL_HEIGHT;
    fprintf(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
        "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n"
        "<title>The response, the filter and the result</title>\n"
        "<rect width=\"%d\" height=\"%d\" fill=\"white\"/>\n"
        "<text x=\"%d\" y=\"29\" font-size=\"17\">Inverse filter: %s, %zu taps at %d Hz</text>\n",
        WIDTH, height, WIDTH, height, WIDTH, height, LEFT, model, design->filter.frames,
        design->filter.rate);
    draw_legend(out, RIGHT - 280, RESPONSE_COLOUR, blind ? "Recording" : "Response");
    draw_legend(out, RIGHT - 165, FILTER_COLOUR, "Filter");
    draw_legend(out, RIGHT - 72, RESULT_COLOUR, "Result");

    for (int i = 0; i < channels; i++) {
        const char *name = channels == 1 ? "" : i ? "Right: " : "Left: ";
        double top = HEADER_HEIGHT + i * CHANNEL_HEIGHT + ABOVE_PANEL;
        draw_gains((struct panel){out, top, GAIN_HEIGHT}, design, i, name);
        top += GAIN_HEIGHT + BELOW_PANEL + ABOVE_PANEL;
        draw_taps((struct panel){out, top, TAPS_HEIGHT}, &design->filter, i, name);
    }
    fputs("</svg>", out);
    if (fclose(out) != 0)
        abort();
    return text;
}
