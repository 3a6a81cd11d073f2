/* A parallel loop. The calling thread is worker 0. */
#ifndef QN_CORE_WORKERS_H
#define QN_CORE_WORKERS_H

#include <qrsnet/base.h>

typedef struct qn_workers qn_workers;

/* One turn of the loop. No two turns with the same `worker` run at once. */
typedef qrsnet_status (*qn_task)(void *context, size_t index, size_t worker);

/* The threads that a request comes to: 0 asks for one a processor, and 256 is the most. */
size_t qn_thread_count(size_t wanted);

/* Those of them that a loop of `count` turns can use, and at least one. */
size_t qn_useful_threads(size_t wanted, size_t count);

/* Starts qn_thread_count(threads) - 1 threads, which sleep between loops. In a child of fork(),
 * the first loop starts them anew. */
qrsnet_status qn_workers_create(size_t threads, qn_workers **workers);
void qn_workers_free(qn_workers *workers);

/* Runs `task` for each index below `count`, handing them out in order, and allocates nothing.
 * After a failure no more turns start; the lowest failed index gives the status and error text. */
qrsnet_status qn_workers_run(qn_workers *workers, size_t count, qn_task task, void *context);

/* The same on threads that last for this one loop. */
qrsnet_status qn_parallel_for(size_t threads, size_t count, qn_task task, void *context);

#endif
