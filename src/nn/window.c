/* Layers that slide along time. Padding is never written out: a row near an edge simply leaves
 * out the taps that fall beyond it. */
#include "core/memory.h"
#include "nn/int16.h"
#include "nn/steps.h"

enum {
    /* A shorter run of rows fills the kernels' tiles better if taken across the sequences. */
    SHORT_RUN = 48
};

/* Neighbouring output rows that use the same taps. */
typedef struct run {
    size_t row, rows;
    int64_t first_tap, taps;
} run;

static int64_t divide_up(int64_t a, int64_t b)
{
    return b == 1 ? a : (a + b - 1) / b;
}

static int64_t smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static run run_from(const qn_slide *slide, size_t row)
{
    const qn_geometry *g = &slide->geometry;
    const int64_t start = (int64_t)row * g->stride - g->before;
    const int64_t room = (int64_t)slide->input_rows - start;
    const int64_t first = start >= 0 ? 0 : smaller(g->taps, divide_up(-start, g->dilation));
    const int64_t end = room > (g->taps - 1) * g->dilation ? g->taps
                        : room > 0                         ? divide_up(room, g->dilation)
                                                           : 0;
    int64_t rows = (int64_t)(slide->output_rows - row);
    if (first > 0) /* until an earlier tap enters the input */
        rows = smaller(rows, divide_up(-start - (first - 1) * g->dilation, g->stride));
    if (end > 0) /* until the last tap leaves it */
        rows = smaller(rows, divide_up(room - (end - 1) * g->dilation, g->stride));
    return (run){row, (size_t)rows, first, end > first ? end - first : 0};
}

/* `window` has its rows, taps and tensors. This adds the weights, and calls the kernel. */
static void apply(const qn_kernels *kernels, const qn_int16_kernels *integers, const qn_step *step,
                  qn_window window, size_t first_tap)
{
    const qn_layer *layer = step->layer;
    const qn_packed *packed = &step->packed;
    if (layer->op == QN_OP_MAX_POOL) {
        kernels->max_pool(&window);
    } else if (packed->weights == NULL) {
        const bool all = layer->count_padding || layer->op == QN_OP_PAD;
        const float scale = 1 / (all ? (float)layer->size : (float)window.taps);
        window.weights = &scale;
        kernels->sum_pool(&window);
    } else if (packed->depthwise) {
        window.weights = packed->weights + first_tap * packed->columns;
        window.start = packed->bias;
        kernels->depthwise(&window);
    } else {
        window.columns = packed->columns;
        window.depth = packed->depth;
        window.panel_stride = packed->panel_stride;
        for (size_t group = 0; group < packed->groups; group++) {
            window.weights = packed->weights + group * packed->group_stride +
                             first_tap * packed->depth * QN_PANEL;
            window.start = packed->bias + group * packed->columns;
            if (integers != NULL && packed->pairs != NULL && window.taps > 0)
                qn_run_int16_product(kernels, integers, packed, &window, first_tap);
            else
                kernels->product(&window);
            window.input += packed->depth;
            window.output += packed->columns;
            if (window.addend != NULL)
                window.addend += packed->columns;
        }
    }
}

static void slide_run(const qn_kernels *kernels, const qn_step *step, const qn_slide *slide,
                      run part)
{
    const qn_geometry *g = &slide->geometry;
    const int64_t input_row =
        (int64_t)part.row * g->stride - g->before + part.first_tap * g->dilation;
    /* Index 0 steps along time, and 1 from one sequence to the next. */
    const size_t counts[2] = {part.rows, slide->sequences};
    const size_t input_steps[2] = {(size_t)g->stride * slide->input_channels,
                                   slide->input_rows * slide->input_channels};
    const size_t output_steps[2] = {slide->output_channels,
                                    slide->output_rows * slide->output_channels};
    const int inner = part.rows < qn_min_size(slide->sequences, SHORT_RUN), outer = !inner;
    qn_window window = {
        .rows = counts[inner],
        .columns = slide->output_channels,
        .taps = (size_t)part.taps,
        .input = slide->input,
        .input_stride = part.taps > 0 ? input_steps[inner] : 0,
        .tap_stride = (size_t)g->dilation * slide->input_channels,
        .output_stride = output_steps[inner],
        .relu = step->relu,
        .relu_after_addend = step->relu_after_addend,
    };
    for (size_t i = 0; i < counts[outer]; i++) {
        const size_t offset = part.row * slide->output_channels + i * output_steps[outer];
        if (part.taps > 0)
            window.input =
                slide->input + (size_t)input_row * slide->input_channels + i * input_steps[outer];
        window.output = slide->output + offset;
        window.addend = slide->addend != NULL ? slide->addend + offset : NULL;
        apply(kernels, slide->integers, step, window, (size_t)part.first_tap);
    }
}

void qn_run_window(const qn_kernels *kernels, const qn_step *step, const qn_slide *given)
{
    qn_slide slide = *given;
    const qn_geometry *g = &slide.geometry;
    if (g->before == 0 && (g->taps - 1) * g->dilation < g->stride &&
        slide.input_rows == slide.output_rows * (size_t)g->stride) {
        /* No window crosses an edge, so the sequences are as one. */
        slide.input_rows *= slide.sequences;
        slide.output_rows *= slide.sequences;
        slide.sequences = 1;
    }
    for (size_t row = 0; row < slide.output_rows;) {
        const run part = run_from(&slide, row);
        slide_run(kernels, step, &slide, part);
        row += part.rows;
    }
}
