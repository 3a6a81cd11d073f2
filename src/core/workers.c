#include "core/workers.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/system.h"
#include "core/text.h"

enum {
    MAX_THREADS = 256
};

typedef struct helper {
    qn_workers *workers;
    qn_thread thread;
} helper;

struct qn_workers {
    qn_lock lock; /* guards all but the helpers */
    qn_condition work_came, work_ended;
    qn_task task;
    void *context;
    size_t next, count, running;
    bool closing;
    qrsnet_status status;
    size_t failed_index;
    char error[1024];
    long process; /* the one in which the helpers run */
    size_t started;
    helper helpers[];
};

size_t qn_thread_count(size_t wanted)
{
    return qn_min_size(wanted == 0 ? qn_processor_count() : wanted, MAX_THREADS);
}

size_t qn_useful_threads(size_t wanted, size_t count)
{
    return qn_min_size(qn_thread_count(wanted), qn_max_size(count, 1));
}

/* Called, and returns, with the lock held. */
static void take_turns(qn_workers *workers, size_t worker)
{
    while (workers->next < workers->count) {
        const size_t index = workers->next++;
        workers->running++;
        qn_lock_release(&workers->lock);
        const qrsnet_status status = workers->task(workers->context, index, worker);
        qn_lock_take(&workers->lock);
        workers->running--;
        if (status != QRSNET_OK && index < workers->failed_index) {
            workers->status = status;
            workers->failed_index = index;
            workers->next = workers->count;
            qn_format(workers->error, sizeof workers->error, "%s", qrsnet_last_error());
        }
    }
}

static void serve(void *argument)
{
    const helper *self = argument;
    qn_workers *workers = self->workers;
    qn_lock_take(&workers->lock);
    while (!workers->closing) {
        take_turns(workers, (size_t)(self - workers->helpers) + 1);
        qn_condition_wake_all(&workers->work_ended);
        qn_condition_wait(&workers->work_came, &workers->lock);
    }
    qn_lock_release(&workers->lock);
}

/* If the system refuses a thread, the others do its share. */
static void start(qn_workers *workers, size_t helpers)
{
    *workers = (qn_workers){.process = qn_process_id()};
    qn_lock_init(&workers->lock);
    qn_condition_init(&workers->work_came);
    qn_condition_init(&workers->work_ended);
    for (; workers->started < helpers; workers->started++) {
        helper *next = &workers->helpers[workers->started];
        *next = (helper){workers, {.run = serve, .argument = next}};
        if (!qn_thread_start(&next->thread))
            break;
    }
}

/* A child of fork() has none of the helpers, and its copy of the lock may be held by one. */
static bool was_forked(const qn_workers *workers)
{
    return workers->started > 0 && workers->process != qn_process_id();
}

static void stop(qn_workers *workers)
{
    qn_lock_take(&workers->lock);
    workers->closing = true;
    qn_condition_wake_all(&workers->work_came);
    qn_lock_release(&workers->lock);
    for (size_t i = 0; i < workers->started; i++)
        qn_thread_join(&workers->helpers[i].thread);
    qn_condition_destroy(&workers->work_ended);
    qn_condition_destroy(&workers->work_came);
    qn_lock_destroy(&workers->lock);
}

qrsnet_status qn_workers_create(size_t threads, qn_workers **workers)
{
    const size_t helpers = qn_thread_count(threads) - 1;
    *workers = qn_alloc(1, sizeof **workers + helpers * sizeof(helper));
    if (*workers == NULL)
        return QRSNET_ERROR_MEMORY;
    start(*workers, helpers);
    return QRSNET_OK;
}

void qn_workers_free(qn_workers *workers)
{
    if (workers != NULL && !was_forked(workers))
        stop(workers);
    qn_free(workers);
}

qrsnet_status qn_workers_run(qn_workers *workers, size_t count, qn_task task, void *context)
{
    if (was_forked(workers))
        start(workers, workers->started);
    qn_lock_take(&workers->lock);
    workers->task = task;
    workers->context = context;
    workers->next = 0;
    workers->count = count;
    workers->status = QRSNET_OK;
    workers->failed_index = SIZE_MAX;
    if (count > 1)
        qn_condition_wake_all(&workers->work_came);
    take_turns(workers, 0);
    while (workers->running > 0)
        qn_condition_wait(&workers->work_ended, &workers->lock);
    const qrsnet_status status = workers->status;
    qn_lock_release(&workers->lock);
    return status == QRSNET_OK ? QRSNET_OK : QN_FAIL(status, "%s", workers->error);
}

qrsnet_status qn_parallel_for(size_t threads, size_t count, qn_task task, void *context)
{
    qn_workers *workers = NULL;
    QN_TRY(qn_workers_create(qn_useful_threads(threads, count), &workers));
    const qrsnet_status status = qn_workers_run(workers, count, task, context);
    qn_workers_free(workers);
    return status;
}
