/* Writes the C file that holds the library's models. It runs when the library is built:
 *
 *     qrsnet_packer OUTPUT [arrays|file|name MODEL.h5]...
 *
 * The word says how much of the model goes in: see model/embedded.h. */
#include "core/file.h"
#include "core/memory.h"
#include "core/text.h"
#include "model/embedded.h"
#include "model/files.h"
#include "packer/arrays.h"
#include "packer/chain.h"

#include <inttypes.h>
#include <string.h>

/* The packer is linked with the library's own readers, before there is any model to link. */
qn_embedded_model *qn_embedded_models(void)
{
    static qn_embedded_model none;
    return &none;
}

/* Nor are the kernels linked, which are slow to compile: it runs no network. */
const qn_kernels *qn_kernels_for(qrsnet_isa isa)
{
    (void)isa;
    return NULL;
}

const qn_int16_kernels *qn_int16_kernels_for(qrsnet_isa isa)
{
    (void)isa;
    return NULL;
}

static qrsnet_status write_arrays(FILE *output, const char *path, int index)
{
    qrsnet_model *model = NULL;
    QN_TRY(qrsnet_model_load(path, &model));
    print_arrays(output, model, index);
    const qrsnet_status status = strcmp(qn_path_name(path), "live.h5") == 0
                                     ? print_fixed_live_model(output, model)
                                     : QRSNET_OK;
    qrsnet_model_free(model);
    return status;
}

/* The assembler copies the file in: far quicker than compiling megabytes of initialisers. The hash
 * tells a compiler cache, which does not see what the assembler reads, of new weights. */
static qrsnet_status write_file(FILE *output, const char *path, int index)
{
    qn_bytes bytes = {0};
    const qrsnet_status status = qn_read_model_file(path, &bytes);
    uint64_t hash = 0;
    for (size_t i = 0; status == QRSNET_OK && i < bytes.size; i++)
        hash = (hash ^ ((const unsigned char *)bytes.data)[i]) * 0x100000001B3U; /* FNV's prime */
    qn_free((void *)bytes.data);

    char code[QN_MAX_PATH + 256];
    qn_format(
        code, sizeof code,
        ".pushsection .rodata\n.globl qn_start_%d, qn_end_%d\n.hidden qn_start_%d, qn_end_%d\n"
        ".balign 16\nqn_start_%d:\n.incbin \"%s\"\nqn_end_%d:\n.popsection\n/* %" PRIx64 " */",
        index, index, index, index, index, path, index, hash);
    fputs("__asm__(", output);
    print_literal(output, code);
    fprintf(output, ");\nextern const unsigned char qn_start_%d[], qn_end_%d[];\n\n", index, index);
    return status;
}

static void write_list(FILE *output, int count, char *const *pairs)
{
    fputs("static qn_embedded_model models[] = {\n", output);
    for (int i = 0; i < count; i++, pairs += 2) {
        const char *name = qn_path_name(pairs[1]);
        fprintf(output, "    {.name = \"%.*s\"", (int)(qn_path_extension(name) - name), name);
        if (strcmp(pairs[0], "arrays") == 0)
            fprintf(output, ", .arrays = {words_%d, texts_%d}", i, i);
        if (strcmp(pairs[0], "file") == 0)
            fprintf(output, ", .start = qn_start_%d, .end = qn_end_%d", i, i);
        fputs("},\n", output);
    }
    fputs("    {.name = NULL},\n};\n\n"
          "qn_embedded_model *qn_embedded_models(void)\n{\n    return models;\n}\n",
          output);
}

static qrsnet_status write_models(FILE *output, int count, char *const *pairs)
{
    fputs("/* Generated from the folder models. */\n#include \"model/embedded.h\"\n\n", output);
    for (int i = 0; i < count; i++) {
        const char *part = pairs[2 * i], *path = pairs[2 * i + 1];
        if (strcmp(part, "arrays") == 0)
            QN_TRY(write_arrays(output, path, i));
        if (strcmp(part, "file") == 0)
            QN_TRY(write_file(output, path, i));
    }
    write_list(output, count, pairs);
    return fflush(output) == 0 && !ferror(output) ? QRSNET_OK : qn_system_error("write the C file");
}

int main(int count, char **arguments)
{
    if (count % 2 != 0) {
        fputs("Usage: qrsnet_packer OUTPUT [arrays|file|name MODEL.h5]...\n", stderr);
        return 2;
    }
    FILE *output = fopen(arguments[1], "w");
    if (output == NULL) {
        perror(arguments[1]);
        return 1;
    }
    const qrsnet_status status = write_models(output, count / 2 - 1, arguments + 2);
    fclose(output);
    if (status == QRSNET_OK)
        return 0;
    fprintf(stderr, "qrsnet_packer: %s\n", qrsnet_last_error());
    remove(arguments[1]);
    return 1;
}
