/* Opening a model: by name, from a file or from memory, in whichever format it has. */
#include "core/error.h"
#include "core/memory.h"
#include "core/system.h"
#include "model/embedded.h"
#include "model/files.h"
#include "nn/int16.h"

#include <string.h>

static qrsnet_status add_int16_weights(qrsnet_model *model)
{
    for (size_t i = 0; qrsnet_model_parameter(model, "int16") == 1 && i < model->network_count; i++)
        QN_TRY(qn_add_int16_weights(model->networks[i].network));
    return QRSNET_OK;
}

static qrsnet_status hand_over(qrsnet_status status, qrsnet_model *made, qrsnet_model **model)
{
    if (status == QRSNET_OK)
        status = add_int16_weights(made);
    if (status == QRSNET_OK)
        *model = made;
    else
        qrsnet_model_free(made);
    return status;
}

static qrsnet_status load_bytes(qn_bytes bytes, const qn_bytes *graph, qrsnet_model **model)
{
    qrsnet_model *made = qn_model_create();
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    return hand_over(qn_read_model_bytes(bytes, graph, made), made, model);
}

static bool is_left_out(const qn_embedded_model *entry)
{
    return entry->arrays.words == NULL && entry->start == NULL;
}

static qrsnet_status load_embedded(qn_embedded_model *entry)
{
    if (is_left_out(entry))
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "the lean build leaves out the papers' models");
    if (entry->start != NULL)
        return load_bytes((qn_bytes){entry->start, (size_t)(entry->end - entry->start)}, NULL,
                          &entry->model);
    qrsnet_model *made = qn_model_create();
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    return hand_over(qn_read_model_arrays(entry->arrays, made), made, &entry->model);
}

static qn_embedded_model *find_embedded(const char *name)
{
    qn_embedded_model *entry = qn_embedded_models();
    while (entry->name != NULL && strcmp(entry->name, name) != 0)
        entry++;
    return entry->name != NULL ? entry : NULL;
}

const char *qrsnet_builtin_model_name(size_t index)
{
    const qn_embedded_model *entry = qn_embedded_models();
    while (entry->name != NULL && (is_left_out(entry) || index-- > 0))
        entry++;
    return entry->name;
}

qrsnet_status qn_builtin_model(const char *name, const qrsnet_model **model)
{
    static qn_lock lock = {QN_LOCK_INITIALIZER};
    *model = NULL;
    qn_embedded_model *entry = find_embedded(name);
    if (entry == NULL)
        return QN_FAIL(QRSNET_ERROR_NOT_FOUND, "no model named '%s' is built in", name);
    qn_lock_take(&lock);
    const qrsnet_status status = entry->model == NULL ? load_embedded(entry) : QRSNET_OK;
    *model = entry->model;
    qn_lock_release(&lock);
    if (status != QRSNET_OK)
        qn_prefix_error("the built-in model '%s'", name);
    return status;
}

qrsnet_status qrsnet_model_load(const char *name_or_path, qrsnet_model **model)
{
    qn_clear_error();
    QN_REQUIRE(model);
    *model = NULL;
    QN_REQUIRE(name_or_path);
    if (find_embedded(name_or_path) != NULL) {
        const qrsnet_model *builtin = NULL;
        QN_TRY(qn_builtin_model(name_or_path, &builtin));
        *model = qn_model_share(builtin);
        return QRSNET_OK;
    }
    qn_bytes bytes = {0};
    qrsnet_status status = qn_read_model_file(name_or_path, &bytes);
    if (status == QRSNET_ERROR_NOT_FOUND)
        qn_set_error("there is no such file, and no built-in model of that name");
    if (status == QRSNET_OK)
        status = load_bytes(bytes, NULL, model);
    if (status != QRSNET_OK)
        qn_prefix_error("%s", name_or_path);
    qn_free((void *)bytes.data);
    return status;
}

qrsnet_status qrsnet_model_load_memory(const void *bytes, size_t size, qrsnet_model **model)
{
    qn_clear_error();
    QN_REQUIRE(model);
    *model = NULL;
    QN_REQUIRE(bytes);
    const qrsnet_status status = load_bytes((qn_bytes){bytes, size}, NULL, model);
    if (status != QRSNET_OK)
        qn_prefix_error("the model in memory");
    return status;
}

qrsnet_status qrsnet_model_load_keras(const char *graph_path, const char *weights_path,
                                      qrsnet_model **model)
{
    qn_clear_error();
    QN_REQUIRE(model);
    *model = NULL;
    QN_REQUIRE(graph_path);
    QN_REQUIRE(weights_path);
    qn_bytes graph = {0}, weights = {0};
    qrsnet_status status = qn_read_model_file(graph_path, &graph);
    if (status != QRSNET_OK)
        qn_prefix_error("%s", graph_path);
    else if ((status = qn_read_model_file(weights_path, &weights)) != QRSNET_OK)
        qn_prefix_error("%s", weights_path);
    else if ((status = load_bytes(weights, &graph, model)) != QRSNET_OK)
        qn_prefix_error("%s with %s", graph_path, weights_path);
    qn_free((void *)graph.data);
    qn_free((void *)weights.data);
    return status;
}
