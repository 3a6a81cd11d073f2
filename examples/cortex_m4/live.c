/* The live detector on bare metal, in static memory. ./build makes it for a Cortex-M4; it also
 * compiles for a desktop. A file of 16-bit samples stands in for the converter, and each beat is
 * printed as it happens. */
#include <fcntl.h>
#include <qrsnet/live.h>
#include <stdio.h>
#include <unistd.h>

enum {
    RATE = 250,
    BLOCK = 10 /* samples: 40 ms */
};

static char memory[QRSNET_LIVE_MEMORY(RATE, 1)];

static qrsnet_status beep(void *context, int64_t sample, float confidence)
{
    (void)context;
    (void)confidence;
    printf("%ld\n", (long)sample);
    return QRSNET_OK;
}

static qrsnet_status listen_to(int converter)
{
    int16_t samples[BLOCK];
    qrsnet_signal block;
    qrsnet_signal_init(&block, sizeof block);
    block.samples = samples;
    block.type = QRSNET_INT16;
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, NULL);
    listener.beat = beep;

    qrsnet_stream *stream = NULL;
    qrsnet_status status = qrsnet_live_place(memory, sizeof memory, RATE, 1, &stream);
    for (ssize_t got;
         status == QRSNET_OK && (got = read(converter, samples, sizeof samples)) > 0;) {
        block.length = (size_t)got / sizeof *samples;
        status = qrsnet_stream_push(stream, &block, &listener);
    }
    return status == QRSNET_OK ? qrsnet_stream_flush(stream, &listener) : status;
}

int main(void)
{
    const int converter = open("ecg.raw", O_RDONLY);
    if (converter < 0) {
        puts("cannot open ecg.raw");
        return 1;
    }
    const qrsnet_status status = listen_to(converter);
    if (status != QRSNET_OK)
        puts(qrsnet_last_error());
    close(converter);
    return status != QRSNET_OK;
}
