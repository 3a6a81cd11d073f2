/* Pushes a file of doubles through the live detector, a few at a time, and prints the bytes that
 * the stream holds and the least seconds of several runs. bench/live.py compiles it. */
#include <malloc.h>
#include <qrsnet/stream.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    MOST_SAMPLES = 1 << 24,
    RUNS = 5
};

static const double BLOCK_S = 0.04;

static double samples[MOST_SAMPLES];

static void check(qrsnet_status status)
{
    if (status != QRSNET_OK) {
        fprintf(stderr, "%s\n", qrsnet_last_error());
        exit(1);
    }
}

/* The blocks take turns among the streams, as they would in a station with many beds. */
static double run(qrsnet_stream **streams, size_t count, size_t length, double rate)
{
    qrsnet_signal block;
    qrsnet_signal_init(&block, sizeof block);
    block.length = (size_t)(BLOCK_S * rate);
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, NULL);
    const size_t share = length / count;
    const clock_t start = clock();
    for (size_t done = 0; done + block.length <= share; done += block.length) {
        for (size_t i = 0; i < count; i++) {
            block.samples = samples + i * share + done;
            check(qrsnet_stream_push(streams[i], &block, &listener));
        }
    }
    return (double)(clock() - start) / CLOCKS_PER_SEC;
}

int main(int count, char **arguments)
{
    if (count != 3) {
        fputs("Usage: pushes RATE STREAMS < SAMPLES\n", stderr);
        return 2;
    }
    const double rate = strtod(arguments[1], NULL);
    const size_t stream_count = strtoul(arguments[2], NULL, 10);
    const size_t length = fread(samples, sizeof *samples, MOST_SAMPLES, stdin);
    qrsnet_model *model = NULL;
    check(qrsnet_model_load("live", &model));
    qrsnet_stream **streams = calloc(stream_count, sizeof(qrsnet_stream *));
    const size_t before = mallinfo2().uordblks;
    for (size_t i = 0; i < stream_count; i++)
        check(qrsnet_stream_create(model, rate, 1, NULL, &streams[i]));
    const size_t bytes = (mallinfo2().uordblks - before) / stream_count;
    double least = 1e9;
    for (int i = 0; i < RUNS; i++) {
        const double seconds = run(streams, stream_count, length, rate);
        least = seconds < least ? seconds : least;
    }
    printf("%zu %f\n", bytes, least);
    for (size_t i = 0; i < stream_count; i++)
        qrsnet_stream_free(streams[i]);
    free(streams);
    qrsnet_model_free(model);
    return 0;
}
