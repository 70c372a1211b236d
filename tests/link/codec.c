/* For test_c_library.py. Each line of input is a stream of bytes in hex, and gets one line of JSON:
 * each frame in it, as the header writes it again and as the fields that the header read. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "advisor_link.h"

static void number(long long value) { printf(",%lld", value); }

static void optional(int has, long long value) {
    if (has) number(value);
    else printf(",null");
}

static void position(adv_position at) {
    printf(",[%lld,%d,%d]", (long long)at.cm, at.mark, at.nth);
}

static void fields(const adv_frame *f) {
    switch (f->type) {
    case ADV_ODO:
        number(f->as.odo.t_ms), position(f->as.odo.position), number(f->as.odo.speed);
        break;
    case ADV_ADV:
        number(f->as.adv.regime), number(f->as.adv.target), number(f->as.adv.next_regime);
        number(f->as.adv.next_cm), number(f->as.adv.permitted);
        optional(f->as.adv.has_notch, f->as.adv.notch);
        optional(f->as.adv.has_reduction, f->as.adv.reduction_psi);
        optional(f->as.adv.has_handle, f->as.adv.handle);
        optional(f->as.adv.has_overshoot, f->as.adv.overshoot_cm);
        optional(f->as.adv.has_error, f->as.adv.error_cm);
        break;
    case ADV_CMD: number(f->as.cmd.handle); break;
    case ADV_HDL: number(f->as.hdl.handle); break;
    case ADV_EMG: number(f->as.emg.is_applied); break;
    case ADV_ACC: number(f->as.acc.error_cm), number(f->as.acc.drift); break;
    case ADV_BCN: position(f->as.bcn.position); break;
    case ADV_PUT: position(f->as.put.position); break;
    case ADV_RST: number(f->as.rst.cause); break;
    case ADV_TRP: break;
    case ADV_TSR: position(f->as.tsr.from), position(f->as.tsr.to), number(f->as.tsr.limit); break;
    case ADV_DUE:
        position(f->as.due.position), number(f->as.due.earliest), number(f->as.due.latest);
        break;
    case ADV_SIG:
        position(f->as.sig.position), number(f->as.sig.is_clear);
        optional(f->as.sig.has_clears, f->as.sig.clears);
        break;
    case ADV_RAL: number(f->as.ral.rail); break;
    case ADV_HLD: number(f->as.hld.duration); break;
    case ADV_FRZ: number(f->as.frz.duration); break;
    case ADV_LOD:
        number(f->as.lod.mass), number(f->as.lod.resistance), number(f->as.lod.head_wind);
        break;
    case ADV_TRU:
        position(f->as.tru.position), number(f->as.tru.speed), number(f->as.tru.energy_wh);
        break;
    case ADV_LEV:
        number(f->as.lev.notch), number(f->as.lev.reduction_psi), number(f->as.lev.independent);
        break;
    case ADV_LNG:
        number(f->as.lng.reduction_psi), number(f->as.lng.tail), number(f->as.lng.fuel);
        number(f->as.lng.peak_kn), number(f->as.lng.parted);
        for (int i = 0; i < f->as.lng.count; i++) number(f->as.lng.forces_kn[i]);
        number(f->as.lng.cylinder_count);
        for (int i = 0; i < f->as.lng.cylinder_count; i++) number(f->as.lng.cylinders_psi[i]);
        break;
    }
}

/* On the heap and with no byte to spare, so that the sanitizer sees any overrun. */
static void written(const adv_frame *frame) {
    char text[ADV_LINE_MAX];
    size_t length = adv_encode(text, sizeof text, frame);
    assert(length > 0);
    for (size_t room = length - 12; room <= length; room += 4) {
        char *out = malloc(room);
        assert(adv_encode(out, room, frame) == (room == length ? length : 0));
        free(out);
    }
    printf("\"%.*s\"", (int)length - 2, text);
}

static void check_short_forms(adv_result result, const adv_reader *reader, const adv_frame *f) {
    char text[ADV_LINE_MAX], same[ADV_FRAME_MAX];
    size_t length = 0;
    adv_frame plain = *f;
    assert((result == ADV_GOT_ADVICE) == (f->type == ADV_ADV));
    assert((result == ADV_GOT_ODOMETRY) == (f->type == ADV_ODO));
    if (f->type == ADV_ADV) {
        const adv_advice *a = &reader->advice;
        assert(a->seq == f->seq && a->regime == f->as.adv.regime && a->target == f->as.adv.target);
        assert(a->next_regime == f->as.adv.next_regime && a->next_cm == f->as.adv.next_cm);
        assert(a->permitted == f->as.adv.permitted);
    } else if (f->type == ADV_ODO) {
        plain.as.odo.position.mark = ADV_POST;
        length = adv_write_odometry(same, &reader->odometry);
    } else if (f->type == ADV_BCN) {
        plain.as.bcn.position.mark = ADV_POST;
        length = adv_write_beacon(same, f->seq, f->as.bcn.position.cm);
    } else if (f->type == ADV_ACC) {
        length = adv_write_accuracy(same, f->seq, (uint32_t)f->as.acc.error_cm,
                                    (uint16_t)f->as.acc.drift);
    } else if (f->type == ADV_HDL) {
        length = adv_write_handle(same, f->seq, f->as.hdl.handle);
    }
    if (!length) return;
    assert(adv_encode(text, sizeof text, &plain) == length && !memcmp(text, same, length));
}

static void check_refusals(void) {
    const adv_frame wrong[] = {
        {.type = ADV_HDL, .as.hdl = {1001}},
        {.type = ADV_ACC, .as.acc = {-1, 0}},
        {.type = ADV_RAL, .as.ral = {3}},
        {.type = ADV_BCN, .as.bcn = {{INT64_MIN, ADV_POST, 0}}},
        {.type = ADV_BCN, .as.bcn = {{0, ADV_NTH_POST, 10000}}},
        {.type = ADV_LNG, .as.lng = {.count = 0}},
        {.type = ADV_LNG, .as.lng = {.count = ADV_FORCES_MAX + 1}},
        {.type = (adv_type)(ADV_LNG + 1)},
    };
    char text[ADV_LINE_MAX];
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        assert(!adv_encode(text, sizeof text, &wrong[i]));
}

int main(void) {
    static char hex[20000];
    check_refusals();
    while (fgets(hex, sizeof hex, stdin)) {
        adv_line *line = calloc(1, sizeof *line);
        adv_reader *reader = calloc(1, sizeof *reader);
        adv_frame frame;
        const char *comma = "";
        printf("[");
        for (char *at = hex; at[0] != '\n'; at += 2) {
            char byte = (char)strtol((char[]){at[0], at[1], 0}, NULL, 16);
            adv_result result = adv_read(reader, byte);
            if (!adv_decode(line, byte, &frame)) {
                assert(result == ADV_GOT_NOTHING);
                continue;
            }
            check_short_forms(result, reader, &frame);
            printf("%s[", comma), written(&frame), number(frame.seq), fields(&frame), printf("]");
            comma = ",";
        }
        puts("]");
        fflush(stdout);
        free(line), free(reader);
    }
    return 0;
}
