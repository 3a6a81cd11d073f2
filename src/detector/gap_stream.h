/* Spares a stream the middle of each long gap, and puts its results back in true time. */
#ifndef QN_DETECTOR_GAP_STREAM_H
#define QN_DETECTOR_GAP_STREAM_H

#include "detector/stream.h"

/* The new stream owns `inner`, which is freed if this fails. */
qrsnet_status qn_gap_stream_create(qrsnet_stream *inner, qrsnet_stream **stream);

#endif
