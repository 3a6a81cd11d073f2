/* Scoring long leads piece by piece, in constant memory and on any number of threads. */
#ifndef QN_DELINEATOR_PIECES_H
#define QN_DELINEATOR_PIECES_H

#include "delineator/across_leads.h"
#include "delineator/method.h"

/* A piece answers for the signal's samples `first` up to `end`, and sees seconds beyond both. */
typedef struct qn_piece {
    size_t first, end;
    qn_labelled_lead lead; /* at QRSNET_WAVE_RATE; its index i is sample origin + i * step */
    size_t origin;
    double step;
    /* With QRSNET_ALL_LEADS a piece is taken once for each lead, in order and on one thread. */
    size_t lead_index, lead_count;
    qn_lead_view *views;  /* room for each lead's view of each beat, kept from lead to lead */
    qn_beat_waves *found; /* room for each beat's waves, if the lead compares beats */
} qn_piece;

typedef struct qn_piece_reader {
    void *context;
    /* The beats in a piece, of which only `first` and `end` are set. One without any is not
     * scored. NULL: all are, and have no `views` or `found`. */
    size_t (*count_beats)(void *context, const qn_piece *piece);
    /* Called from several threads at once, and in no order. */
    void (*take)(void *context, const qn_piece *piece);
} qn_piece_reader;

/* Fails unless waves can be found at `rate`. */
qrsnet_status qn_check_wave_rate(double rate);

/* `signal` and `options` have been accepted. */
qrsnet_status qn_score_pieces(const qn_wave_method *method, const qrsnet_model *model,
                              const qrsnet_signal *signal, const qrsnet_delineate_options *options,
                              const qn_piece_reader *reader);

#endif
