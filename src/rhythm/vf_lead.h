/* Runs the VF network along one lead, a chunk at a time. */
#ifndef QN_RHYTHM_VF_LEAD_H
#define QN_RHYTHM_VF_LEAD_H

#include "detector/conditioner.h"
#include "nn/flow.h"

enum {
    QN_VF_FRAME_RATE = 8
};

/* The network's probabilities for one frame. They sum to 1. */
typedef struct {
    float beats; /* any rhythm but the next two */
    float vt, vf;
    float noise; /* the lead shows no rhythm */
} qn_vf_score;

/* Starts zeroed. */
typedef struct {
    qn_track track;
    qn_conditioner conditioner;
    qn_flow *flow;
    qn_tape scores; /* qn_vf_score, by frame */
    qn_tape dead;   /* bool, by frame: every sample is missing, flat or saturated */
} qn_vf_lead;

qrsnet_status qn_vf_lead_init(qn_vf_lead *lead, const qn_network *network, double rate);
void qn_vf_lead_release(qn_vf_lead *lead);
void qn_vf_lead_reset(qn_vf_lead *lead);

/* Takes the next chunk of lead number `index`, and returns how many frames are now known. Those
 * that are new can be read until the next call. Past the signal's end, frames are dead. */
int64_t qn_vf_lead_advance(qn_vf_lead *lead, const qrsnet_signal *whole, size_t index);

/* NULL for a dead frame. */
const qn_vf_score *qn_vf_lead_score(const qn_vf_lead *lead, int64_t frame);

/* The first sample of a frame. */
int64_t qn_vf_frame_start(int64_t frame, double rate);

#endif
