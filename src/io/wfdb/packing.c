#include "io/wfdb/packing.h"

static const qn_packing packings[] = {
    {8, 8, 1, 1, {1}},          {16, 16, 1, 2, {2}},     {24, 24, 1, 3, {3}},
    {32, 32, 1, 4, {4}},        {61, 16, 1, 2, {2}},     {80, 8, 1, 1, {1}},
    {160, 16, 1, 2, {2}},       {212, 12, 2, 3, {2, 3}}, {310, 10, 3, 4, {2, 4, 4}},
    {311, 10, 3, 4, {2, 3, 4}}, {508, 8, 1, 0, {0}},     {516, 16, 1, 0, {0}},
    {524, 24, 1, 0, {0}},
};

const qn_packing *qn_packing_of(int64_t format)
{
    for (size_t i = 0; i < sizeof packings / sizeof *packings; i++)
        if (packings[i].format == format)
            return &packings[i];
    return NULL;
}

int64_t qn_packing_count(const qn_packing *packing, int64_t size)
{
    int64_t count = size / packing->bytes * packing->samples;
    for (int64_t i = 0; i < packing->samples; i++)
        count += packing->needed[i] <= size % packing->bytes;
    return count;
}

static uint32_t little(const unsigned char *bytes, size_t size)
{
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint32_t)bytes[i] << 8 * i;
    return value;
}

static uint32_t bits_212(const unsigned char *group, size_t place)
{
    return place == 0 ? little(group, 2) : group[2] | (group[1] & 0xF0U) << 4;
}

static uint32_t bits_310(const unsigned char *group, size_t place)
{
    return place < 2 ? little(group + 2 * place, 2) >> 1 : group[1] >> 3 | (group[3] & 0xF8U) << 2;
}

/* Sample `i` in two's complement, in the low bits. */
static uint32_t bits_of(int format, const unsigned char *bytes, size_t i)
{
    switch (format) {
    case 16:
        return little(bytes + 2 * i, 2);
    case 24:
        return little(bytes + 3 * i, 3);
    case 32:
        return little(bytes + 4 * i, 4);
    case 61:
        return (uint32_t)bytes[2 * i] << 8 | bytes[2 * i + 1];
    case 80:
        return bytes[i] ^ 0x80U;
    case 160:
        return little(bytes + 2 * i, 2) ^ 0x8000U;
    case 212:
        return bits_212(bytes + i / 2 * 3, i % 2);
    case 310:
        return bits_310(bytes + i / 3 * 4, i % 3);
    case 311:
        return little(bytes + i / 3 * 4, 4) >> 10 * (i % 3);
    default:
        return bytes[i];
    }
}

static inline void unpack(int format, int bits, const unsigned char *bytes, size_t first,
                          size_t step, size_t count, int32_t *out)
{
    const int spare = 32 - bits;
    for (size_t i = 0; i < count; i++)
        out[i] = (int32_t)(bits_of(format, bytes, first + i * step) << spare) >> spare;
}

/* The two common formats get loops of their own. */
void qn_unpack(const qn_packing *packing, const unsigned char *bytes, size_t first, size_t step,
               size_t count, int32_t *out)
{
    if (packing->format == 16)
        unpack(16, packing->bits, bytes, first, step, count, out);
    else if (packing->format == 212)
        unpack(212, packing->bits, bytes, first, step, count, out);
    else
        unpack(packing->format, packing->bits, bytes, first, step, count, out);
}
