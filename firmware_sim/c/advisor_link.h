/* The device's side of the advisor's wire, version 1: see docs/protocol.md.
 *
 * C99, with no allocation, no floating point and no library but <stdint.h> and <stddef.h>.
 * Distances are in centimetres and speeds in hundredths of a km/h.
 */
#ifndef ADVISOR_LINK_H
#define ADVISOR_LINK_H

#include <stddef.h>
#include <stdint.h>

#define ADV_LINE_MAX 256
#define ADV_FRAME_MAX 80 /* room for any frame that this header writes */

typedef enum { ADV_POWER, ADV_HOLD, ADV_COAST, ADV_BRAKE, ADV_STAND, ADV_NONE } adv_regime;

typedef struct {
    uint16_t seq;
    adv_regime regime, next_regime;
    int32_t target, permitted;
    int64_t next_cm;
} adv_advice;

typedef struct {
    uint16_t seq;
    uint32_t t_ms;
    int64_t position_cm;
    int32_t speed;
} adv_odometry;

typedef enum { ADV_GOT_NOTHING, ADV_GOT_ADVICE, ADV_GOT_ODOMETRY } adv_result;

/* Start it as all zeros. `advice` and `odometry` hold the last intact frame of each kind. */
typedef struct {
    char line[ADV_LINE_MAX];
    uint16_t length;
    adv_advice advice;
    adv_odometry odometry;
} adv_reader;

static inline uint32_t adv_crc32(const char *data, size_t length) {
    uint32_t crc = 0xFFFFFFFFu;
    while (length--) {
        crc ^= (uint8_t)*data++;
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ ((crc & 1u) ? 0xEDB88320u : 0u);
    }
    return ~crc;
}

/* A comma, then the value with that many of its digits after the point. */
static inline char *adv_put_(char *out, int64_t value, int decimals) {
    char digits[20];
    int count = 0;
    uint64_t rest = value < 0 ? 0u - (uint64_t)value : (uint64_t)value;
    *out++ = ',';
    if (value < 0) *out++ = '-';
    do digits[count++] = (char)('0' + rest % 10);
    while ((rest /= 10) || count <= decimals);
    while (count) {
        if (count == decimals) *out++ = '.';
        *out++ = digits[--count];
    }
    return out;
}

static inline char *adv_open_(char *out, const char *type, uint16_t seq) {
    *out++ = '@';
    while (*type) *out++ = *type++;
    return adv_put_(out, seq, 0);
}

static inline size_t adv_seal_(char *frame, char *end) {
    uint32_t crc = adv_crc32(frame + 1, (size_t)(end - frame - 1));
    *end++ = '*';
    for (int shift = 28; shift >= 0; shift -= 4) *end++ = "0123456789ABCDEF"[(crc >> shift) & 15u];
    *end++ = '\r';
    *end++ = '\n';
    return (size_t)(end - frame);
}

/* Each writer fills `out` and returns the number of bytes to send. */

static inline size_t adv_write_odometry(char out[ADV_FRAME_MAX], const adv_odometry *sample) {
    char *end = adv_put_(adv_open_(out, "ODO", sample->seq), sample->t_ms, 0);
    return adv_seal_(out, adv_put_(adv_put_(end, sample->position_cm, 2), sample->speed, 2));
}

static inline size_t adv_write_beacon(char out[ADV_FRAME_MAX], uint16_t seq, int64_t position_cm) {
    return adv_seal_(out, adv_put_(adv_open_(out, "BCN", seq), position_cm, 2));
}

/* The position's error at its last reference, up to 1000000 cm, and how fast that grows with the
 * distance run, in hundredths of a percent up to 5000. */
static inline size_t adv_write_accuracy(char out[ADV_FRAME_MAX], uint16_t seq, uint32_t error_cm,
                                        uint16_t drift) {
    return adv_seal_(out, adv_put_(adv_put_(adv_open_(out, "ACC", seq), error_cm, 2), drift, 2));
}

/* From -1000 (full service brake) to 1000 (full power). */
static inline size_t adv_write_handle(char out[ADV_FRAME_MAX], uint16_t seq, int16_t handle) {
    return adv_seal_(out, adv_put_(adv_open_(out, "HDL", seq), handle, 3));
}

/* The field readers move `*at` past their field, and set it to NULL if the field is wrong. */

static inline int adv_take_word_(const char **at, const char *word) {
    const char *text = *at;
    if (!text) return 0;
    while (*word && *text == *word) text++, word++;
    if (*word || (*text != ',' && *text)) return 0;
    *at = *text ? text + 1 : text;
    return 1;
}

static inline adv_regime adv_take_regime_(const char **at) {
    static const char *const names[] = {"POWER", "HOLD", "COAST", "BRAKE", "STAND", "NONE"};
    for (int i = 0; i <= ADV_NONE; i++)
        if (adv_take_word_(at, names[i])) return (adv_regime)i;
    *at = NULL;
    return ADV_NONE;
}

static inline int64_t adv_take_number_(const char **at, int decimals) {
    const char *text = *at;
    int64_t value = 0;
    int digits = 0, is_negative, is_fraction = 0;
    if (!text) return 0;
    is_negative = *text == '-';
    for (text += is_negative; *text && *text != ','; text++) {
        if (*text == '.' && !is_fraction) {
            is_fraction = 1;
        } else if (*text < '0' || *text > '9' || ++digits > 15) {
            *at = NULL;
            return 0;
        } else if (!is_fraction || decimals > 0) {
            value = 10 * value + (*text - '0');
            decimals -= is_fraction;
        }
    }
    while (decimals-- > 0) value *= 10;
    *at = !digits ? NULL : *text ? text + 1 : text;
    return is_negative ? -value : value;
}

static inline adv_result adv_parse_(adv_reader *reader, const char *at) {
    if (adv_take_word_(&at, "ADV")) {
        adv_advice advice;
        advice.seq = (uint16_t)adv_take_number_(&at, 0);
        advice.regime = adv_take_regime_(&at);
        advice.target = (int32_t)adv_take_number_(&at, 2);
        advice.next_regime = adv_take_regime_(&at);
        advice.next_cm = adv_take_number_(&at, 2);
        advice.permitted = (int32_t)adv_take_number_(&at, 2);
        if (!at) return ADV_GOT_NOTHING;
        reader->advice = advice;
        return ADV_GOT_ADVICE;
    }
    if (adv_take_word_(&at, "ODO")) {
        adv_odometry sample;
        sample.seq = (uint16_t)adv_take_number_(&at, 0);
        sample.t_ms = (uint32_t)adv_take_number_(&at, 0);
        sample.position_cm = adv_take_number_(&at, 2);
        sample.speed = (int32_t)adv_take_number_(&at, 2);
        if (!at) return ADV_GOT_NOTHING;
        reader->odometry = sample;
        return ADV_GOT_ODOMETRY;
    }
    return ADV_GOT_NOTHING;
}

/* Give it every byte received. Noise, bad frames and unknown frames come to nothing. */
static inline adv_result adv_read(adv_reader *reader, char byte) {
    uint16_t length = reader->length;
    uint32_t crc;
    if (byte != '\n') {
        if (byte == '@' || length == ADV_LINE_MAX) length = 0;
        if (byte == '@' || (length && byte != '\r')) reader->line[length++] = byte;
        reader->length = length;
        return ADV_GOT_NOTHING;
    }
    reader->length = 0;
    if (length < 11 || reader->line[length - 9] != '*') return ADV_GOT_NOTHING;
    crc = adv_crc32(reader->line + 1, (size_t)length - 10u);
    for (int i = 1; i <= 8; i++, crc >>= 4) {
        char digit = reader->line[length - i];
        if (digit != "0123456789ABCDEF"[crc & 15u] && digit != "0123456789abcdef"[crc & 15u])
            return ADV_GOT_NOTHING;
    }
    reader->line[length - 9] = '\0';
    return adv_parse_(reader, reader->line + 1);
}

#endif
