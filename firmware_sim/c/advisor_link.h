/* The advisor's wire, version 1, for a device, a desk or a display: see docs/protocol.md.
 *
 * C99 or C++, with no allocation, no floating point and no library but <stdint.h> and <stddef.h>.
 * `adv_encode` writes any frame and `adv_decode` reads any. A device that only reports and shows
 * advice can use the short forms at the end. Names that end in _ are the header's own.
 *
 * Unless a field says otherwise, distances are in centimetres, speeds in hundredths of a km/h,
 * times in tenths of a second, and a handle from -1000 (full service brake) to 1000 (full power).
 * In reading, finer digits are cut off, and a value too large for its field becomes the largest.
 */
#ifndef ADVISOR_LINK_H
#define ADVISOR_LINK_H

#include <stddef.h>
#include <stdint.h>

#define ADV_LINE_MAX 256 /* room for any frame */
#define ADV_FRAME_MAX 80 /* room for ODO, and for any frame of a short form */
#define ADV_FORCES_MAX 24
#define ADV_CYLINDERS_MAX 12

typedef enum { ADV_POWER, ADV_HOLD, ADV_COAST, ADV_BRAKE, ADV_STAND, ADV_NONE } adv_regime;
typedef enum { ADV_DRY, ADV_WET, ADV_GREASY } adv_rail;
typedef enum {
    ADV_BY_POWER, ADV_BY_RESET, ADV_BY_BROWNOUT, ADV_BY_WATCHDOG, ADV_BY_UNKNOWN
} adv_restart_cause;

typedef enum {
    ADV_POST,        /* a post of the line */
    ADV_NTH_POST,    /* of a post that repeats, the `nth`, up to 9999 */
    ADV_DISTANCE_RUN /* no post, but the distance from the run's first stop */
} adv_mark;

typedef struct {
    int64_t cm;
    uint8_t mark; /* adv_mark */
    uint16_t nth;
} adv_position;

typedef enum {
    ADV_ODO, ADV_ADV, ADV_CMD, ADV_EMG, ADV_ACC, ADV_HDL, ADV_BCN, ADV_RST, ADV_TRP, ADV_TSR,
    ADV_DUE, ADV_SIG, ADV_RAL, ADV_HLD, ADV_LOD, ADV_FRZ, ADV_PUT, ADV_TRU, ADV_LEV, ADV_LNG
} adv_type;

/* `type` says which member of `as` holds the fields. TRP has none. */
typedef struct {
    adv_type type;
    uint16_t seq;
    union {
        struct { uint32_t t_ms; adv_position position; int32_t speed; } odo;
        struct {
            uint8_t regime, next_regime; /* adv_regime */
            int32_t target, permitted;
            int64_t next_cm;
            uint8_t has_notch, has_reduction, has_handle, has_overshoot, has_error;
            int16_t notch, reduction_psi, handle;
            int64_t overshoot_cm, error_cm;
        } adv;
        struct { int16_t handle; } cmd, hdl;
        struct { uint8_t is_applied; } emg;
        struct { int32_t error_cm; int16_t drift; /* in hundredths of a percent */ } acc;
        struct { adv_position position; } bcn, put;
        struct { uint8_t cause; /* adv_restart_cause */ } rst;
        struct { adv_position from, to; int32_t limit; } tsr;
        struct { adv_position position; int32_t earliest, latest; } due;
        struct { adv_position position; uint8_t is_clear, has_clears; int32_t clears; } sig;
        struct { uint8_t rail; /* adv_rail */ } ral;
        struct { int32_t duration; } hld, frz;
        struct { int16_t mass, resistance; /* in tenths of a percent */ int16_t head_wind; } lod;
        struct { adv_position position; int32_t speed; int64_t energy_wh; } tru;
        struct { int16_t notch, reduction_psi, independent; /* from 0 to 100 */ } lev;
        struct {
            int16_t reduction_psi, tail; /* The tail's pressure is in tenths of a psi. */
            int32_t fuel;                /* in hundredths of a litre */
            int16_t peak_kn, parted, forces_kn[ADV_FORCES_MAX];
            uint8_t count; /* of the forces, from 1 */
            uint8_t cylinder_count; /* 0 if they are not given */
            int16_t cylinders_psi[ADV_CYLINDERS_MAX];
        } lng;
    } as;
} adv_frame;

/* The line that is coming in. Start it as all zeros. */
typedef struct {
    char text[ADV_LINE_MAX];
    uint16_t length;
} adv_line;

static inline uint32_t adv_crc32(const char *data, size_t length) {
    uint32_t crc = 0xFFFFFFFFu;
    while (length--) {
        crc ^= (uint8_t)*data++;
        for (uint8_t bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ ((crc & 1u) ? 0xEDB88320u : 0u);
    }
    return ~crc;
}

/* Text ------------------------------------------------------------------------------------------
 * One cursor goes through a frame's fields, writing or reading, so each frame is stated once. */

typedef struct {
    char *at, *end; /* In reading, `at` is on the comma before the next field. */
    uint8_t is_writing, has_failed;
} adv_cursor_;

static inline void adv_put_(adv_cursor_ *c, char letter) {
    if (c->at == c->end) c->has_failed = 1;
    else *c->at++ = letter;
}

static inline void adv_put_number_(adv_cursor_ *c, int64_t value, uint8_t decimals) {
    char digits[20];
    uint8_t count = 0;
    uint64_t rest = value < 0 ? 0u - (uint64_t)value : (uint64_t)value;
    if (value < 0) adv_put_(c, '-');
    /* A small processor divides 32 bits much faster than 64. */
    for (; rest >> 32; rest /= 10) digits[count++] = (char)('0' + rest % 10);
    for (uint32_t low = (uint32_t)rest; low || count <= decimals; low /= 10)
        digits[count++] = (char)('0' + low % 10);
    while (count) {
        if (count == decimals) adv_put_(c, '.');
        adv_put_(c, digits[--count]);
    }
}

static inline void adv_put_word_(adv_cursor_ *c, const char *words, unsigned index) {
    for (; index && *words; words++) index -= *words == ' ';
    if (!*words) c->has_failed = 1;
    while (*words && *words != ' ') adv_put_(c, *words++);
}

/* Returns where the next field starts, and leaves `at` on its end. */
static inline const char *adv_take_(adv_cursor_ *c, char separator) {
    if (c->at == c->end) return c->at;
    const char *start = ++c->at;
    while (c->at != c->end && *c->at != ',' && *c->at != separator) c->at++;
    return start;
}

/* The index of a text among words with spaces between them, or -1. Words that are in lower case
 * match either case if `fold` is 0x20. */
static inline int adv_find_(const char *words, const char *text, const char *end, char fold) {
    for (int index = 0; *words; index++) {
        const char *at = text;
        while (at != end && *words > ' ' && (*at | fold) == *words) at++, words++;
        if (at == end && *words <= ' ') return index;
        while (*words && *words++ != ' ') {}
    }
    return -1;
}

static inline int adv_is_digit_(char letter) { return letter >= '0' && letter <= '9'; }
static inline int adv_is_space_(char letter) {
    return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

/* Reads the exponent that follows an `e`. Returns whether it is one. */
static inline int adv_read_exponent_(const char *at, const char *end, int *exponent) {
    int is_negative = at != end && *at == '-';
    if (at != end && (is_negative || *at == '+')) at++;
    if (at == end) return 0;
    for (*exponent = 0; at != end && adv_is_digit_(*at); at++)
        if (*exponent < 1000) *exponent = 10 * *exponent + (*at - '0');
    if (is_negative) *exponent = -*exponent;
    return at == end;
}

/* What a number may be, in whole units of the wire. */
typedef struct {
    uint8_t kind, decimals;
    int16_t low;
    uint32_t high;
} adv_range_;
enum { ADV_ANY_, ADV_WITHIN_, ADV_WHOLE_ };

static const adv_range_ adv_units_ = {ADV_ANY_, 0, 0, 0}, adv_tenths_ = {ADV_ANY_, 1, 0, 0},
    adv_hundredths_ = {ADV_ANY_, 2, 0, 0}, adv_thousandths_ = {ADV_ANY_, 3, 0, 0},
    adv_handle_ = {ADV_WITHIN_, 3, -1, 1}, adv_share_ = {ADV_WITHIN_, 2, 0, 1},
    adv_error_ = {ADV_WITHIN_, 2, 0, 10000}, adv_drift_ = {ADV_WITHIN_, 2, 0, 50},
    adv_limit_ = {ADV_WITHIN_, 2, 1, 600}, adv_duration_ = {ADV_WITHIN_, 1, 0, 86400},
    adv_factor_ = {ADV_WITHIN_, 1, 20, 500}, adv_wind_ = {ADV_WITHIN_, 2, -150, 150},
    adv_seq_ = {ADV_WHOLE_, 0, 0, 0xFFFF}, adv_clock_ = {ADV_WHOLE_, 0, 0, 0xFFFFFFFF},
    adv_bit_ = {ADV_WHOLE_, 0, 0, 1}, adv_notch_ = {ADV_WHOLE_, 0, -8, 8},
    adv_cylinder_ = {ADV_WITHIN_, 0, 0, 150}, adv_psi_ = {ADV_WHOLE_, 0, 0, 150},
    adv_vehicle_ = {ADV_WHOLE_, 0, 0, 10000};

/* `beyond` is the sign of any digits that were cut off. */
static inline int adv_admits_(const adv_range_ *range, int64_t value, int beyond) {
    int64_t low = range->low, high = range->high;
    if (range->kind == ADV_ANY_) {
        if (value < 1000000000000 && value > -1000000000000) return 1;
        low = -(high = 1000000000000);
    }
    for (uint8_t i = 0; i < range->decimals; i++) low *= 10, high *= 10;
    return (value > low || (value == low && beyond >= 0)) &&
           (value < high || (value == high && beyond <= 0));
}

static inline int adv_read_number_(const char *at, const char *end, const adv_range_ *range,
                                   int64_t *value) {
    int is_whole = range->kind == ADV_WHOLE_, has_point = 0, is_cut = 0, digits = 0, exponent = 0;
    int kept = range->decimals; /* digits that stand before the field's last place */
    while (at != end && adv_is_space_(*at)) at++;
    while (at != end && adv_is_space_(end[-1])) end--;
    int sign = at != end && *at == '-' ? -1 : 1;
    if (at != end && (sign < 0 || (*at == '+' && !is_whole))) at++;
    const char *stop = at;
    for (; stop != end; stop++) {
        if (adv_is_digit_(*stop)) digits++, kept += !has_point;
        else if (*stop == '.' && !has_point && !is_whole) has_point = 1;
        else break;
    }
    if (!digits) return 0;
    if (stop != end &&
        (is_whole || (*stop | 0x20) != 'e' || !adv_read_exponent_(stop + 1, end, &exponent)))
        return 0;
    int64_t size = 0;
    for (kept += exponent; at != stop || (kept > 0 && size);) {
        char digit = at != stop ? *at++ : '0';
        if (digit == '.') continue;
        if (kept-- <= 0) is_cut |= digit != '0';
        else if (size > 100000000000000000) return 0;
        else size = 10 * size + (digit - '0');
    }
    *value = sign < 0 ? -size : size;
    return adv_admits_(range, *value, sign * is_cut);
}

/* Fields ----------------------------------------------------------------------------------------
 * Each writes the field from its value, or reads it into its value. */

/* Returns the value that was written or read. Only the lists of LNG have another separator. */
static inline int64_t adv_number_(adv_cursor_ *c, int64_t value, const adv_range_ *range,
                                  char before, char after) {
    if (c->is_writing) {
        if (!adv_admits_(range, value, 0)) c->has_failed = 1;
        adv_put_(c, before);
        adv_put_number_(c, value, range->decimals);
        return value;
    }
    const char *start = adv_take_(c, after);
    if (!adv_read_number_(start, c->at, range, &value)) c->has_failed = 1;
    return value;
}

static inline int32_t adv_clamp_(int64_t value, int32_t most) {
    return value > most ? most : value < -most - 1 ? -most - 1 : (int32_t)value;
}
static inline void adv_64_(adv_cursor_ *c, int64_t *value, const adv_range_ *range) {
    *value = adv_number_(c, *value, range, ',', ',');
}
static inline void adv_32_(adv_cursor_ *c, int32_t *value, const adv_range_ *range) {
    *value = adv_clamp_(adv_number_(c, *value, range, ',', ','), 0x7FFFFFFF);
}
static inline void adv_16_(adv_cursor_ *c, int16_t *value, const adv_range_ *range) {
    *value = (int16_t)adv_clamp_(adv_number_(c, *value, range, ',', ','), 0x7FFF);
}
static inline void adv_flag_(adv_cursor_ *c, uint8_t *flag) {
    *flag = adv_number_(c, *flag != 0, &adv_bit_, ',', ',') != 0;
}

static inline void adv_word_(adv_cursor_ *c, uint8_t *index, const char *words, char fold) {
    if (c->is_writing) {
        adv_put_(c, ',');
        adv_put_word_(c, words, *index);
        return;
    }
    const char *start = adv_take_(c, ',');
    int found = adv_find_(words, start, c->at, fold);
    if (found < 0) c->has_failed = 1;
    *index = (uint8_t)found;
}

/* An empty field is no value. One that cannot be read is none either, nor is any after it. */
static inline int64_t adv_optional_(adv_cursor_ *c, uint8_t *has, int64_t value,
                                    const adv_range_ *range) {
    if (c->is_writing && !*has) {
        adv_put_(c, ',');
    } else if (c->is_writing) {
        adv_number_(c, value, range, ',', ',');
    } else {
        const char *start = adv_take_(c, ',');
        *has = (uint8_t)adv_read_number_(start, c->at, range, &value);
        if (!*has && start != c->at) c->at = c->end;
    }
    return *has ? value : 0;
}

/* Reads the next mark, past any other fields. */
static inline void adv_read_mark_(adv_cursor_ *c, adv_position *position) {
    while (c->at != c->end) {
        const char *at = adv_take_(c, ',');
        int nth = 0;
        if (at == c->at || *at++ != '#' || c->at - at > 4) continue;
        if (at == c->at) return;
        if (adv_find_("run", at, c->at, 0) == 0) {
            position->mark = ADV_DISTANCE_RUN;
            return;
        }
        while (at != c->at && adv_is_digit_(*at)) nth = 10 * nth + (*at++ - '0');
        if (at == c->at) {
            position->mark = ADV_NTH_POST, position->nth = (uint16_t)nth;
            return;
        }
    }
}

/* A frame's marks come after all its fields. Only TSR has a `second` position. */
static inline void adv_marks_(adv_cursor_ *c, adv_position *first, adv_position *second) {
    if (c->is_writing && !first->mark && !(second && second->mark)) return;
    for (adv_position *each = first; each; each = each == first ? second : NULL) {
        if (!c->is_writing) {
            adv_read_mark_(c, each);
            continue;
        }
        adv_put_(c, ',');
        adv_put_(c, '#');
        if (each->mark == ADV_DISTANCE_RUN) adv_put_word_(c, "run", 0);
        if (each->mark == ADV_NTH_POST) adv_put_number_(c, each->nth, 0);
        if (each->mark == ADV_NTH_POST && each->nth > 9999) c->has_failed = 1;
    }
}

/* Frames --------------------------------------------------------------------------------------- */

#define ADV_TYPES_ "ODO ADV CMD EMG ACC HDL BCN RST TRP TSR DUE SIG RAL HLD LOD FRZ PUT TRU LEV LNG"
#define ADV_REGIMES_ "POWER HOLD COAST BRAKE STAND NONE"

static inline void adv_seq_field_(adv_cursor_ *c, adv_frame *f) {
    f->seq = (uint16_t)adv_number_(c, f->seq, &adv_seq_, ',', ',');
}

static inline void adv_odometry_fields_(adv_cursor_ *c, adv_frame *f) {
    f->as.odo.t_ms = (uint32_t)adv_number_(c, f->as.odo.t_ms, &adv_clock_, ',', ',');
    adv_64_(c, &f->as.odo.position.cm, &adv_hundredths_);
    adv_32_(c, &f->as.odo.speed, &adv_hundredths_);
}

static inline void adv_advice_fields_(adv_cursor_ *c, adv_frame *f) {
    adv_word_(c, &f->as.adv.regime, ADV_REGIMES_, 0);
    adv_32_(c, &f->as.adv.target, &adv_hundredths_);
    adv_word_(c, &f->as.adv.next_regime, ADV_REGIMES_, 0);
    adv_64_(c, &f->as.adv.next_cm, &adv_hundredths_);
    adv_32_(c, &f->as.adv.permitted, &adv_hundredths_);
}

static inline void adv_more_advice_fields_(adv_cursor_ *c, adv_frame *f) {
#define ADV_OPTIONAL_(type, flag, field, range) \
    f->as.adv.field = (type)adv_optional_(c, &f->as.adv.flag, f->as.adv.field, range)
    ADV_OPTIONAL_(int16_t, has_notch, notch, &adv_notch_);
    ADV_OPTIONAL_(int16_t, has_reduction, reduction_psi, &adv_psi_);
    ADV_OPTIONAL_(int16_t, has_handle, handle, &adv_handle_);
    ADV_OPTIONAL_(int64_t, has_overshoot, overshoot_cm, &adv_hundredths_);
    ADV_OPTIONAL_(int64_t, has_error, error_cm, &adv_hundredths_);
#undef ADV_OPTIONAL_
    /* A notch is no order without its reduction. */
    if (!f->as.adv.has_reduction) f->as.adv.has_notch = 0, f->as.adv.notch = 0;
}

/* Numbers with semicolons between them. Any beyond `most` are checked, and not kept. */
static inline void adv_list_(adv_cursor_ *c, int16_t *values, uint8_t *length, uint8_t most,
                             const adv_range_ *range) {
    uint8_t count = 0;
    if (c->is_writing && (*length < 1 || *length > most)) {
        c->has_failed = 1;
        return;
    }
    do {
        int16_t surplus = 0, *value = count < most ? &values[count++] : &surplus;
        int64_t number = adv_number_(c, *value, range, count > 1 ? ';' : ',', ';');
        *value = (int16_t)adv_clamp_(number, 0x7FFF);
    } while (c->is_writing ? count < *length : c->at != c->end && *c->at == ';');
    *length = count;
}

static inline void adv_long_train_fields_(adv_cursor_ *c, adv_frame *f) {
    adv_16_(c, &f->as.lng.reduction_psi, &adv_psi_);
    adv_16_(c, &f->as.lng.tail, &adv_tenths_);
    adv_32_(c, &f->as.lng.fuel, &adv_hundredths_);
    adv_16_(c, &f->as.lng.peak_kn, &adv_units_);
    adv_16_(c, &f->as.lng.parted, &adv_vehicle_);
    adv_list_(c, f->as.lng.forces_kn, &f->as.lng.count, ADV_FORCES_MAX, &adv_units_);
    if (c->has_failed || (c->is_writing && !f->as.lng.cylinder_count)) return;
    adv_list_(c, f->as.lng.cylinders_psi, &f->as.lng.cylinder_count, ADV_CYLINDERS_MAX,
              &adv_cylinder_);
    /* The cylinders are optional, so a list that cannot be read is none. */
    if (c->has_failed && !c->is_writing) c->has_failed = f->as.lng.cylinder_count = 0;
}

static inline void adv_signal_fields_(adv_cursor_ *c, adv_frame *f) {
    adv_64_(c, &f->as.sig.position.cm, &adv_hundredths_);
    adv_flag_(c, &f->as.sig.is_clear);
    char *rest = c->at;
    int64_t clears = adv_optional_(c, &f->as.sig.has_clears, f->as.sig.clears, &adv_tenths_);
    f->as.sig.clears = adv_clamp_(clears, 0x7FFFFFFF);
    /* The mark may stand in the optional field's place. */
    if (!c->is_writing) c->at = rest;
    adv_marks_(c, &f->as.sig.position, NULL);
}

static inline void adv_fields_(adv_cursor_ *c, adv_frame *f) {
    adv_seq_field_(c, f);
    switch (f->type) {
    case ADV_ODO:
        adv_odometry_fields_(c, f);
        adv_marks_(c, &f->as.odo.position, NULL);
        break;
    case ADV_ADV:
        adv_advice_fields_(c, f);
        adv_more_advice_fields_(c, f);
        break;
    case ADV_CMD:
    case ADV_HDL: adv_16_(c, &f->as.cmd.handle, &adv_handle_); break;
    case ADV_EMG: adv_flag_(c, &f->as.emg.is_applied); break;
    case ADV_ACC:
        adv_32_(c, &f->as.acc.error_cm, &adv_error_);
        adv_16_(c, &f->as.acc.drift, &adv_drift_);
        break;
    case ADV_BCN:
    case ADV_PUT:
        adv_64_(c, &f->as.bcn.position.cm, &adv_hundredths_);
        adv_marks_(c, &f->as.bcn.position, NULL);
        break;
    case ADV_RST: adv_word_(c, &f->as.rst.cause, "power reset brownout watchdog unknown", 0); break;
    case ADV_TRP: break;
    case ADV_TSR:
        adv_64_(c, &f->as.tsr.from.cm, &adv_hundredths_);
        adv_64_(c, &f->as.tsr.to.cm, &adv_hundredths_);
        adv_32_(c, &f->as.tsr.limit, &adv_limit_);
        adv_marks_(c, &f->as.tsr.from, &f->as.tsr.to);
        break;
    case ADV_DUE:
        adv_64_(c, &f->as.due.position.cm, &adv_hundredths_);
        adv_32_(c, &f->as.due.earliest, &adv_tenths_);
        adv_32_(c, &f->as.due.latest, &adv_tenths_);
        adv_marks_(c, &f->as.due.position, NULL);
        break;
    case ADV_SIG: adv_signal_fields_(c, f); break;
    case ADV_RAL: adv_word_(c, &f->as.ral.rail, "dry wet greasy", 0x20); break;
    case ADV_HLD:
    case ADV_FRZ: adv_32_(c, &f->as.hld.duration, &adv_duration_); break;
    case ADV_LOD:
        adv_16_(c, &f->as.lod.mass, &adv_factor_);
        adv_16_(c, &f->as.lod.resistance, &adv_factor_);
        adv_16_(c, &f->as.lod.head_wind, &adv_wind_);
        break;
    case ADV_TRU:
        adv_64_(c, &f->as.tru.position.cm, &adv_hundredths_);
        adv_32_(c, &f->as.tru.speed, &adv_hundredths_);
        adv_64_(c, &f->as.tru.energy_wh, &adv_thousandths_);
        adv_marks_(c, &f->as.tru.position, NULL);
        break;
    case ADV_LEV:
        adv_16_(c, &f->as.lev.notch, &adv_notch_);
        adv_16_(c, &f->as.lev.reduction_psi, &adv_psi_);
        adv_16_(c, &f->as.lev.independent, &adv_share_);
        break;
    case ADV_LNG: adv_long_train_fields_(c, f); break;
    }
}

static inline size_t adv_seal_(adv_cursor_ *c, char *out) {
    if (c->has_failed) return 0;
    while (c->at[-1] == ',') c->at--;
    uint32_t crc = adv_crc32(out + 1, (size_t)(c->at - out - 1));
    adv_put_(c, '*');
    for (uint8_t i = 0; i < 8; i++, crc <<= 4) adv_put_(c, "0123456789ABCDEF"[crc >> 28]);
    adv_put_(c, '\r');
    adv_put_(c, '\n');
    return c->has_failed ? 0 : (size_t)(c->at - out);
}

/* Returns the number of bytes to send: 0 for a field out of range, or for too little room. */
static inline size_t adv_encode(char *out, size_t room, const adv_frame *frame) {
    adv_cursor_ cursor = {out, out + room, 1, 0};
    adv_frame copy = *frame;
    adv_put_(&cursor, '@');
    adv_put_word_(&cursor, ADV_TYPES_, (unsigned)copy.type);
    adv_fields_(&cursor, &copy);
    return adv_seal_(&cursor, out);
}

/* Keeps a byte. At the end of a line whose checksum is right, returns the length of its body. */
static inline uint16_t adv_gather_(char *line, uint16_t *kept, char byte) {
    uint16_t length = *kept;
    if (byte != '\n') {
        if (byte == '@' || length == ADV_LINE_MAX - 1) length = 0;
        if (byte == '@' || length) line[length++] = byte;
        *kept = length;
        return 0;
    }
    *kept = 0;
    while (length && line[length - 1] == '\r') length--;
    if (length < 11 || line[length - 9] != '*') return 0;
    uint32_t crc = adv_crc32(line + 1, (size_t)length - 10u);
    for (uint8_t i = 1; i <= 8; i++, crc >>= 4) {
        char digit = line[length - i], wanted = "0123456789ABCDEF"[crc & 15u];
        if (digit != wanted && digit != (wanted | 0x20)) return 0;
    }
    return (uint16_t)(length - 10u);
}

/* Returns whether the line's body is of one of these types. If so, it starts the frame. */
static inline int adv_open_(adv_cursor_ *c, const char *types, adv_frame *frame) {
    const char *name = adv_take_(c, ',');
    int type = adv_find_(types, name, c->at, 0);
    if (type < 0) return 0;
    for (size_t i = 0; i < sizeof *frame; i++) ((unsigned char *)frame)[i] = 0;
    frame->type = (adv_type)type;
    return 1;
}

/* Give it every byte received. It returns 1 when `frame` holds a new frame, and `frame` means
 * nothing otherwise. Noise, bad frames and unknown frames come to nothing. */
static inline int adv_decode(adv_line *line, char byte, adv_frame *frame) {
    uint16_t body = adv_gather_(line->text, &line->length, byte);
    if (!body) return 0;
    adv_cursor_ cursor = {line->text, line->text + 1 + body, 0, 0};
    if (!adv_open_(&cursor, ADV_TYPES_, frame)) return 0;
    adv_fields_(&cursor, frame);
    return !cursor.has_failed;
}

/* Short forms ---------------------------------------------------------------------------------- */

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

/* Give it every byte received. Any frame but ADV and ODO comes to nothing. */
static inline adv_result adv_read(adv_reader *reader, char byte) {
    adv_frame f;
    uint16_t body = adv_gather_(reader->line, &reader->length, byte);
    adv_cursor_ cursor = {reader->line, reader->line + 1 + body, 0, 0};
    if (!body || !adv_open_(&cursor, "ODO ADV", &f)) return ADV_GOT_NOTHING;
    adv_seq_field_(&cursor, &f);
    if (f.type == ADV_ADV) adv_advice_fields_(&cursor, &f);
    else adv_odometry_fields_(&cursor, &f);
    if (cursor.has_failed) return ADV_GOT_NOTHING;
    if (f.type == ADV_ADV) {
        adv_advice advice = {f.seq, (adv_regime)f.as.adv.regime, (adv_regime)f.as.adv.next_regime,
                             f.as.adv.target, f.as.adv.permitted, f.as.adv.next_cm};
        reader->advice = advice;
        return ADV_GOT_ADVICE;
    }
    adv_odometry sample = {f.seq, f.as.odo.t_ms, f.as.odo.position.cm, f.as.odo.speed};
    reader->odometry = sample;
    return ADV_GOT_ODOMETRY;
}

/* A frame of plain numbers, with `decimals` as a digit for each. */
static inline size_t adv_write_(char *out, const char *type, const int64_t *values,
                                const char *decimals) {
    adv_cursor_ cursor = {out, out + ADV_FRAME_MAX, 1, 0};
    adv_put_word_(&cursor, type, 0);
    while (*decimals) {
        adv_put_(&cursor, ',');
        adv_put_number_(&cursor, *values++, (uint8_t)(*decimals++ - '0'));
    }
    return adv_seal_(&cursor, out);
}

/* Each writer fills `out` and returns the number of bytes to send. */

static inline size_t adv_write_odometry(char out[ADV_FRAME_MAX], const adv_odometry *sample) {
    const int64_t values[] = {sample->seq, sample->t_ms, sample->position_cm, sample->speed};
    return adv_write_(out, "@ODO", values, "0022");
}

static inline size_t adv_write_beacon(char out[ADV_FRAME_MAX], uint16_t seq, int64_t position_cm) {
    const int64_t values[] = {seq, position_cm};
    return adv_write_(out, "@BCN", values, "02");
}

/* The position's error at its last reference, up to 1000000 cm, and how fast that grows with the
 * distance run, in hundredths of a percent up to 5000. */
static inline size_t adv_write_accuracy(char out[ADV_FRAME_MAX], uint16_t seq, uint32_t error_cm,
                                        uint16_t drift) {
    const int64_t values[] = {seq, error_cm, drift};
    return adv_write_(out, "@ACC", values, "022");
}

static inline size_t adv_write_handle(char out[ADV_FRAME_MAX], uint16_t seq, int16_t handle) {
    const int64_t values[] = {seq, handle};
    return adv_write_(out, "@HDL", values, "03");
}

#endif
