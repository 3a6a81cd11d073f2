#include "model/arrays.h"

#include "core/error.h"
#include "core/memory.h"
#include "model/setting_table.h"
#include "nn/shape.h"

#include <string.h>

static uint32_t take_word(qn_model_arrays *from)
{
    return *from->words++;
}

static const char *take_text(qn_model_arrays *from)
{
    return *from->texts++;
}

static double take_number(qn_model_arrays *from)
{
    const uint64_t low = take_word(from), bits = low | (uint64_t)take_word(from) << 32;
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static void take_sizes(qn_model_arrays *from, size_t *count, size_t *sizes)
{
    *count = take_word(from);
    for (size_t i = 0; i < *count; i++)
        sizes[i] = take_word(from);
}

/* The 32 bits from bit `at` on. */
static uint32_t bits_at(const uint32_t *words, size_t at)
{
    return (uint32_t)((words[at / 32] | (uint64_t)words[at / 32 + 1] << 32) >> at % 32);
}

static void take_values(qn_model_arrays *from, size_t count, float *values)
{
    const uint32_t precision = take_word(from), usual = take_word(from);
    size_t at = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t rank = (uint32_t)__builtin_ctzl(bits_at(from->words, at));
        uint32_t exponent = rank % 2 == 0 ? usual + rank / 2 : usual - (rank + 1) / 2;
        at += rank + 1;
        if (rank == QN_RARE_RANK) {
            exponent = bits_at(from->words, at) & 0xFF;
            at += 8;
        }
        const uint32_t rest = bits_at(from->words, at);
        const uint32_t mantissa = (rest >> 1 << (23 - precision)) & 0x7FFFFF;
        const uint32_t bits = rest << 31 | exponent << 23 | mantissa;
        memcpy(&values[i], &bits, sizeof bits);
        at += 1 + precision;
    }
    from->words += at / 32 + 2; /* with one to spare for bits_at() */
}

/* `note` has room for all of it, and is zeroed. */
static void unpack_note(const char *packed, char *note)
{
    for (const char *word = note; *packed != '\0';) {
        if ((*note++ = *packed++) != ' ')
            continue;
        const size_t shared = (size_t)*packed++ - 1;
        word = memcpy(note, word, shared);
        note += shared;
    }
}

static qrsnet_status take_entry(qn_model_arrays *from, qn_entries *entries)
{
    const char *name = take_text(from), *packed = take_text(from);
    const size_t length = take_word(from);
    if (packed == NULL)
        return qn_set_entry(entries, name, NULL, take_number(from));
    char *note = qn_alloc(length + 1, 1);
    if (note == NULL)
        return QRSNET_ERROR_MEMORY;
    unpack_note(packed, note);
    const qrsnet_status status = qn_set_entry(entries, name, note, take_number(from));
    qn_free(note);
    return status;
}

static qrsnet_status take_entries(qn_model_arrays *from, qn_entries *entries)
{
    for (uint32_t left = take_word(from); left > 0; left--)
        QN_TRY(take_entry(from, entries));
    return QRSNET_OK;
}

static qrsnet_status take_layer(qn_model_arrays *from, qn_graph *graph)
{
    qn_layer layer = qn_layer_of((qn_op)take_word(from));
    take_sizes(from, &layer.input_count, layer.inputs);
    for (const qn_setting *it = qn_settings(); it->name != NULL; it++) {
        if (!qn_has_setting(layer.op, it))
            continue;
        void *field = (char *)&layer + it->offset;
        size_t count = 1;
        if (it->kind == QN_SETTING_LIST) {
            count = ((qn_list *)field)->count = take_word(from);
            field = ((qn_list *)field)->items;
        }
        if (it->kind == QN_SETTING_FLAG)
            *(bool *)field = *from->words != 0;
        else
            memcpy(field, from->words, count * sizeof *from->words);
        from->words += count;
    }
    for (int role = 0; role < QN_ROLE_COUNT; role++)
        take_sizes(from, &layer.tensors[role].shape.rank, layer.tensors[role].shape.sizes);
    QN_TRY(qn_graph_add(graph, take_text(from), &layer));
    const qn_tensor *tensors = graph->layers[graph->count - 1].tensors;
    for (int role = 0; role < QN_ROLE_COUNT; role++) {
        if (tensors[role].shape.rank > 0)
            take_values(from, qn_shape_count(&tensors[role].shape), tensors[role].values);
    }
    return QRSNET_OK;
}

static qrsnet_status take_probe(qn_model_arrays *from, size_t batch, size_t count,
                                qn_tensor *tensors)
{
    for (qn_tensor *tensor = tensors; batch > 0 && tensor < tensors + count; tensor++) {
        take_sizes(from, &tensor->shape.rank, tensor->shape.sizes);
        const size_t values = batch * qn_shape_count(&tensor->shape);
        if ((tensor->values = qn_alloc(values, sizeof(float))) == NULL)
            return QRSNET_ERROR_MEMORY;
        take_values(from, values, tensor->values);
    }
    return QRSNET_OK;
}

static qrsnet_status take_network(qn_model_arrays *from, qrsnet_model *model)
{
    qn_graph graph = {0};
    qrsnet_status status = QRSNET_OK;
    for (uint32_t left = take_word(from); left > 0 && status == QRSNET_OK; left--)
        status = take_layer(from, &graph);
    if (status != QRSNET_OK) {
        qn_graph_clear(&graph);
        return status;
    }
    take_sizes(from, &graph.output_count, graph.outputs);
    const size_t inputs = graph.input_count, outputs = graph.output_count;
    QN_TRY(qn_model_add_network(model, take_text(from), &graph));
    qn_named_network *named = &model->networks[model->network_count - 1];
    named->network->avoids_blas = true;
    named->probe.batch = take_word(from);
    QN_TRY(take_probe(from, named->probe.batch, inputs, named->probe.inputs));
    return take_probe(from, named->probe.batch, outputs, named->probe.outputs);
}

qrsnet_status qn_read_model_arrays(qn_model_arrays arrays, qrsnet_model *model)
{
    qn_model_arrays *from = &arrays;
    model->task = qn_copy_string(take_text(from));
    model->method = qn_copy_string(take_text(from));
    if (model->task == NULL || model->method == NULL)
        return QRSNET_ERROR_MEMORY;
    model->rate = take_number(from);
    QN_TRY(take_entries(from, &model->parameters));
    QN_TRY(take_entries(from, &model->provenance));
    for (uint32_t left = take_word(from); left > 0; left--)
        QN_TRY(take_network(from, model));
    return QRSNET_OK;
}
