#include "packer/chain.h"

#include "core/error.h"
#include "core/memory.h"
#include "model/embedded.h"
#include "packer/arrays.h"

static void print_floats(FILE *output, const char *name, size_t index, const float *values,
                         size_t count)
{
    fprintf(output, "static const float %s_%zu[] = {", name, index);
    for (size_t i = 0; i < count; i++)
        fprintf(output, "%s%aF,", i % 6 == 0 ? "\n" : "", values[i]);
    fputs("\n};\n\n", output);
}

/* Without the rows that only keep the panels apart in a cache. */
static void print_weights(FILE *output, const qn_link *link, size_t index)
{
    const size_t panels = qn_round_up(link->columns, QN_PANEL) / QN_PANEL;
    const size_t last_panel = (size_t)link->taps * link->depth * QN_PANEL;
    print_floats(output, "link_weights", index, link->weights,
                 (panels - 1) * link->panel_stride + last_panel);
    print_floats(output, "link_bias", index, link->bias, link->columns);
}

static void print_links(FILE *output, const qn_chain *chain)
{
    fputs("static const qn_link fixed_links[] = {\n", output);
    for (size_t i = 0; i < chain->link_count; i++) {
        const qn_link *link = &chain->links[i];
        fprintf(output,
                "    {link_weights_%zu, link_bias_%zu, %u, %u, %u, %u, %u, %u, %u, %u, %u, "
                "{%u, %u}, %d, %d},\n",
                i, i, link->taps, link->depth, link->columns, link->panel_stride, link->period,
                link->input, link->tap_stride, link->addend, link->addend_phases,
                link->output.place, link->output.size, link->relu, link->relu_after_addend);
    }
    fputs("};\n\n", output);
}

static void print_parameters(FILE *output, const qn_entries *parameters)
{
    fputs("static const qn_entry fixed_parameters[] = {\n", output);
    for (size_t i = 0; i < parameters->count; i++) {
        fputs("    {", output);
        print_literal(output, parameters->items[i].name);
        fprintf(output, ", NULL, %a},\n", parameters->items[i].number);
    }
    fputs("};\n\n", output);
}

static void print_model(FILE *output, const qrsnet_model *model, const qn_chain *chain)
{
    for (size_t i = 0; i < chain->link_count; i++)
        print_weights(output, &chain->links[i], i);
    print_links(output, chain);
    print_parameters(output, &model->parameters);
    fprintf(output,
            "const qn_fixed_model *qn_fixed_live_model(void)\n{\n"
            "    static const qn_fixed_model fixed = {\n"
            "        {.parameters = {(qn_entry *)fixed_parameters, %zu, 0}},\n"
            "        {fixed_links, %u, {%u, %u}, %u, %u, %u}};\n"
            "    return &fixed;\n}\n\n",
            model->parameters.count, chain->link_count, chain->input.place, chain->input.size,
            chain->input_channels, chain->output_channels, chain->state_size);
}

qrsnet_status print_fixed_live_model(FILE *output, const qrsnet_model *model)
{
    const qn_network *network = NULL;
    qn_chain chain = {0};
    QN_TRY(qn_model_network(model, NULL, &network));
    const qrsnet_status status = qn_chain_init(&chain, network);
    if (status == QRSNET_OK)
        print_model(output, model, &chain);
    qn_chain_release(&chain);
    return status;
}
