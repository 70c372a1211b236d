/* An odometer, a handle, advice lamps and an emergency relay. It knows nothing of pins. */
#include <stdlib.h>

#include "board.h"

#define PULSE_MM 27 /* 100 pulses to a wheel of 0.86 m */
/* 5 m and 5% of the distance, as ETCS allows an odometer. It covers the wheel's wear and spin. */
#define ERROR_CM 500
#define DRIFT 500

#define REPORT_MS 100
#define STAND_MS 500    /* With no pulse for this long, the wheel stands. */
#define SILENCE_MS 1500 /* With no advice for this long, the relay opens. */
#define STEADY_MS 1000  /* It closes again once the wheel has stood this long under advice. */
#define SUDDEN_STOP 300 /* From over 3 km/h, pulses stop at once only if their wire is cut. */
#define BEEP_MS 200
#define DEAD_BAND 10 /* of the handle, either side of coast */

static uint32_t now;
static uint16_t seq;

static int32_t travelled; /* in pulses */
static int32_t speed, permitted;
static uint8_t regime = ADV_NONE;
static uint32_t advised_at, changed_at;
static bool has_been_heard, is_advised, is_emergency, is_tripped = true;

/* Times are only ever subtracted, so the clock may wrap. */
static bool has_passed(uint32_t since, uint16_t ms) { return now - since >= ms; }

static void send(adv_frame frame) {
    char text[ADV_FRAME_MAX];
    frame.seq = seq;
    board_send(text, adv_encode(text, sizeof text, &frame));
}

/* The speed comes from the time between pulses, which is finer than their count. */
static void measure(void) {
    static board_pulses last;
    static uint16_t counted;
    static uint32_t turned_at;
    static bool is_turning;
    board_pulses wheel = board_wheel();
    uint32_t count = (uint32_t)abs((int16_t)(wheel.count - last.count));
    if (count) {
        /* The first pulses after a stand only start the timing. */
        uint32_t us = (uint32_t)(uint16_t)(wheel.stamp - last.stamp) * STAMP_US;
        if (is_turning) speed = (int32_t)(count * PULSE_MM * 3600 / (us / 100 + 1));
        is_turning = true, turned_at = now, last = wheel;
    } else if (has_passed(turned_at, STAND_MS)) {
        is_turning = false, speed = 0;
    } else if (speed) {
        int32_t most = (int32_t)(PULSE_MM * 360UL / (now - turned_at));
        if (speed > SUDDEN_STOP) is_tripped = true;
        if (speed > most) speed = most;
    }
    if (speed || !is_turning) travelled += (int16_t)(wheel.count - counted), counted = wheel.count;
}

static int16_t handle(void) {
    int16_t position = (int16_t)((board_potentiometer() * 2000UL + 511) / 1023) - 1000;
    return position > -DEAD_BAND && position < DEAD_BAND ? 0 : position;
}

static void report(adv_restart_cause cause) {
    if (!has_been_heard) send((adv_frame){.type = ADV_RST, .as.rst = {cause}});
    if (!has_been_heard || seq % 10 == 0)
        send((adv_frame){.type = ADV_ACC, .as.acc = {ERROR_CM, DRIFT}});
    if (is_tripped) send((adv_frame){.type = ADV_TRP});
    send((adv_frame){.type = ADV_HDL, .as.hdl = {handle()}});
    adv_position position = {(int64_t)travelled * PULSE_MM / 10, ADV_DISTANCE_RUN, 0};
    send((adv_frame){.type = ADV_ODO, .as.odo = {now, position, speed}});
    seq++;
}

static void hear(const adv_frame *frame) {
    if (frame->type == ADV_EMG) is_emergency = frame->as.emg.is_applied;
    /* An advisor that cannot hear us still speaks, but only of an old report. */
    if (frame->type != ADV_ADV || (uint16_t)(seq - frame->seq) > SILENCE_MS / REPORT_MS) return;
    if (frame->as.adv.regime != regime) changed_at = now;
    regime = frame->as.adv.regime, permitted = frame->as.adv.permitted;
    has_been_heard = is_advised = true, advised_at = now;
}

/* The board trips when it starts, and when advice or pulses stop. A locked wheel looks like a
 * stand, so it sends TRP, and the advisor answers with EMG until the train must have stopped. */
static void watch(void) {
    static uint32_t steady_since;
    if (has_passed(advised_at, SILENCE_MS)) is_advised = false;
    if (!is_advised) is_tripped = true, is_emergency = false, regime = ADV_NONE;
    if (!is_advised || speed) steady_since = now;
    if (has_passed(steady_since, STEADY_MS)) is_tripped = false;
}

static uint8_t outputs(void) {
    static const uint8_t lamps[] = {
        [ADV_POWER] = LAMP_POWER, [ADV_HOLD] = LAMP_HOLD,   [ADV_COAST] = LAMP_COAST,
        [ADV_BRAKE] = LAMP_BRAKE, [ADV_STAND] = LAMP_BRAKE, [ADV_NONE] = 0,
    };
    bool is_braking = is_tripped || is_emergency, has_advice = regime != ADV_NONE;
    bool is_alarm = speed && (is_braking || (has_advice && speed > permitted));
    bool is_news = has_advice && !has_passed(changed_at, BEEP_MS);
    return lamps[regime] | (is_alarm || is_news ? BUZZER : 0) | (is_braking ? 0 : RELAY);
}

int main(void) {
    static adv_line line;
    static adv_frame frame;
    adv_restart_cause cause = board_start();
    bool has_measured = false;
    for (uint32_t reported_at = board_wait();;) {
        now = board_wait();
        for (char byte; board_receive(&byte);)
            if (adv_decode(&line, byte, &frame)) hear(&frame);
        watch();
        board_show(outputs());
        if (has_passed(reported_at, REPORT_MS)) {
            reported_at = now;
            measure();
            /* A train that is already moving has no speed until it is measured twice. */
            if (has_measured) report(cause);
            has_measured = true;
        }
    }
}
