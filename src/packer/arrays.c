#include "packer/arrays.h"

#include "model/arrays.h"
#include "model/setting_table.h"
#include "nn/shape.h"

#include <inttypes.h>
#include <string.h>

/* A model is walked twice: for its words, and for its texts. */
typedef struct printer {
    FILE *output;
    bool texts;
    size_t words;
    uint64_t pending; /* bits that do not yet fill a word */
    uint32_t pending_count;
} printer;

static void print_character(FILE *output, unsigned char c)
{
    const bool plain = c >= ' ' && c <= '~' && strchr("\"\\?", c) == NULL;
    fprintf(output, plain ? "%c" : "\\%03o", c);
}

void print_literal(FILE *output, const char *text)
{
    if (text == NULL) {
        fputs("NULL", output);
        return;
    }
    fputc('"', output);
    for (; *text != '\0'; text++)
        print_character(output, (unsigned char)*text);
    fputc('"', output);
}

static void put_word(printer *to, size_t word)
{
    if (!to->texts)
        fprintf(to->output, "%s0x%" PRIx32 ",", to->words++ % 9 == 0 ? "\n" : "", (uint32_t)word);
}

static void put_text(const printer *to, const char *text)
{
    if (!to->texts)
        return;
    fputs("\n    ", to->output);
    print_literal(to->output, text);
    fputc(',', to->output);
}

static void put_note(const printer *to, const char *note)
{
    if (!to->texts || note == NULL) {
        put_text(to, note);
        return;
    }
    fputs("\n    \"", to->output);
    for (const char *word = note; *note != '\0';) {
        print_character(to->output, (unsigned char)*note);
        if (*note++ != ' ')
            continue;
        size_t shared = 0;
        while (shared < QN_MOST_SHARED && word[shared] != ' ' && word[shared] == note[shared])
            shared++;
        print_character(to->output, (unsigned char)(shared + 1));
        word = note;
        note += shared;
    }
    fputs("\",", to->output);
}

static void put_number(printer *to, double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    put_word(to, (uint32_t)bits);
    put_word(to, (uint32_t)(bits >> 32));
}

static uint32_t item_at(const void *items, size_t index)
{
    uint32_t word;
    memcpy(&word, (const char *)items + index * sizeof word, sizeof word);
    return word;
}

/* Items of 32 bits, as they are. */
static void put_items(printer *to, size_t count, const void *items)
{
    for (size_t i = 0; i < count; i++)
        put_word(to, item_at(items, i));
}

static void put_sizes(printer *to, size_t count, const size_t *sizes)
{
    put_word(to, count);
    for (size_t i = 0; i < count; i++)
        put_word(to, sizes[i]);
}

static void put_bits(printer *to, uint32_t bits, uint32_t count)
{
    to->pending |= (uint64_t)bits << to->pending_count;
    to->pending_count += count;
    if (to->pending_count >= 32) {
        put_word(to, (uint32_t)to->pending);
        to->pending >>= 32;
        to->pending_count -= 32;
    }
}

static void put_value(printer *to, uint32_t bits, uint32_t precision, uint32_t usual)
{
    const uint32_t exponent = bits >> 23 & 0xFF;
    uint32_t rank = exponent >= usual ? 2 * (exponent - usual) : 2 * (usual - exponent) - 1;
    rank = rank < QN_RARE_RANK ? rank : QN_RARE_RANK;
    put_bits(to, 1U << rank, rank + 1);
    if (rank == QN_RARE_RANK)
        put_bits(to, exponent, 8);
    put_bits(to, bits >> 31, 1);
    put_bits(to, (bits & 0x7FFFFF) >> (23 - precision), precision);
}

static void put_values(printer *to, size_t count, const float *values)
{
    size_t tally[256] = {0};
    uint32_t used = 1U << 23, usual = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t bits = item_at(values, i), exponent = bits >> 23 & 0xFF;
        used |= bits;
        if (++tally[exponent] > tally[usual])
            usual = exponent;
    }
    const uint32_t precision = 23 - (uint32_t)__builtin_ctz(used);
    put_word(to, precision);
    put_word(to, usual);
    for (size_t i = 0; i < count; i++)
        put_value(to, item_at(values, i), precision, usual);
    put_word(to, (uint32_t)to->pending);
    put_word(to, 0);
    to->pending = to->pending_count = 0;
}

static void put_entries(printer *to, const qn_entries *entries)
{
    put_word(to, entries->count);
    for (size_t i = 0; i < entries->count; i++) {
        put_text(to, entries->items[i].name);
        const char *note = entries->items[i].text;
        put_note(to, note);
        put_word(to, note != NULL ? strlen(note) : 0);
        put_number(to, entries->items[i].number);
    }
}

static void put_setting(printer *to, qn_setting_kind kind, const void *field)
{
    if (kind == QN_SETTING_LIST) {
        const qn_list *list = field;
        put_word(to, list->count);
        put_items(to, list->count, list->items);
    } else if (kind == QN_SETTING_FLAG) {
        put_word(to, *(const bool *)field);
    } else {
        put_items(to, 1, field);
    }
}

static void put_layer(printer *to, const qn_layer *layer)
{
    put_word(to, layer->op);
    put_sizes(to, layer->input_count, layer->inputs);
    for (const qn_setting *it = qn_settings(); it->name != NULL; it++) {
        if (qn_has_setting(layer->op, it))
            put_setting(to, it->kind, (const char *)layer + it->offset);
    }
    const qn_tensor *tensors = layer->tensors;
    for (int role = 0; role < QN_ROLE_COUNT; role++)
        put_sizes(to, tensors[role].shape.rank, tensors[role].shape.sizes);
    put_text(to, layer->name);
    for (int role = 0; role < QN_ROLE_COUNT; role++) {
        if (tensors[role].shape.rank > 0)
            put_values(to, qn_shape_count(&tensors[role].shape), tensors[role].values);
    }
}

static void put_probe(printer *to, size_t batch, size_t count, const qn_tensor *tensors)
{
    for (size_t i = 0; batch > 0 && i < count; i++) {
        put_sizes(to, tensors[i].shape.rank, tensors[i].shape.sizes);
        put_values(to, batch * qn_shape_count(&tensors[i].shape), tensors[i].values);
    }
}

static void put_network(printer *to, const qn_named_network *named)
{
    const qn_graph *graph = &named->network->graph;
    put_word(to, graph->count);
    for (size_t i = 0; i < graph->count; i++)
        put_layer(to, &graph->layers[i]);
    put_sizes(to, graph->output_count, graph->outputs);
    put_text(to, named->name);
    put_word(to, named->probe.batch);
    put_probe(to, named->probe.batch, graph->input_count, named->probe.inputs);
    put_probe(to, named->probe.batch, graph->output_count, named->probe.outputs);
}

static void put_model(printer *to, const qrsnet_model *model)
{
    put_text(to, qrsnet_model_task(model));
    put_text(to, qrsnet_model_method(model));
    put_number(to, model->rate);
    put_entries(to, &model->parameters);
    put_entries(to, &model->provenance);
    put_word(to, model->network_count);
    for (size_t i = 0; i < model->network_count; i++)
        put_network(to, &model->networks[i]);
}

void print_arrays(FILE *output, const qrsnet_model *model, int index)
{
    fprintf(output, "static const uint32_t words_%d[] = {", index);
    put_model(&(printer){.output = output}, model);
    fprintf(output, "\n};\n\nstatic const char *const texts_%d[] = {", index);
    put_model(&(printer){.output = output, .texts = true}, model);
    fputs("\n};\n\n", output);
}
