/** @file
 * The whole public API of libqrsnet. base.h has the rules that every function follows.
 */
#ifndef QRSNET_QRSNET_H
#define QRSNET_QRSNET_H

#include <qrsnet/af_stages.h>
#include <qrsnet/analyze.h>
#include <qrsnet/annotate.h>
#include <qrsnet/annotations.h>
#include <qrsnet/base.h>
#include <qrsnet/baseline.h>
#include <qrsnet/beats.h>
#include <qrsnet/classify.h>
#include <qrsnet/conditioner.h>
#include <qrsnet/confusion.h>
#include <qrsnet/custom.h>
#include <qrsnet/delineate.h>
#include <qrsnet/detect.h>
#include <qrsnet/ec57.h>
#include <qrsnet/episodes.h>
#include <qrsnet/evaluate.h>
#include <qrsnet/evaluate_waves.h>
#include <qrsnet/features.h>
#include <qrsnet/filter.h>
#include <qrsnet/live.h>
#include <qrsnet/locate.h>
#include <qrsnet/model.h>
#include <qrsnet/noise.h>
#include <qrsnet/normalize.h>
#include <qrsnet/packets.h>
#include <qrsnet/picker.h>
#include <qrsnet/recording.h>
#include <qrsnet/runner.h>
#include <qrsnet/segment.h>
#include <qrsnet/signal.h>
#include <qrsnet/simulate.h>
#include <qrsnet/spool.h>
#include <qrsnet/stream.h>
#include <qrsnet/variability.h>
#include <qrsnet/wave_stages.h>
#include <qrsnet/windows.h>

#endif
