#ifndef QN_CORE_SPOOL_H
#define QN_CORE_SPOOL_H

#include <qrsnet/spool.h>

/* A spool that makes no file, for a copy of samples that are in memory anyway. */
qrsnet_status qn_spool_create_in_memory(double rate, size_t leads, qrsnet_spool **spool);

#endif
