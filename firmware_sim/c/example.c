/* A whole device: a crude train that obeys the advice, in lockstep on standard input and output.
 * On a board, the two `stdio` calls become the UART's. */
#include <stdio.h>

#include "advisor_link.h"

#define STEP_S 0.2

static double clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

static double acceleration(const adv_advice *advice, double speed) {
    double target = advice->target / 360.0, most = advice->permitted / 360.0 - 0.5;
    double metres = clamp((double)advice->next_cm / 100, 0.2, 1e9);
    switch (advice->regime) {
    case ADV_POWER:
    case ADV_HOLD: return clamp(clamp(target, 0, most) - speed, -0.4, 0.5);
    case ADV_COAST: return -0.03;
    case ADV_BRAKE: return clamp((target * target - speed * speed) / (2 * metres), -0.75, 0);
    default: return -0.75;
    }
}

int main(void) {
    static adv_reader reader;
    adv_odometry sample = {0, 0, 0, 0};
    char frame[ADV_FRAME_MAX];
    double position = 0, speed = 0;
    for (;;) {
        int byte;
        fwrite(frame, 1, adv_write_odometry(frame, &sample), stdout);
        fflush(stdout);
        do {
            if ((byte = getchar()) == EOF) return 0;
        } while (adv_read(&reader, (char)byte) != ADV_GOT_ADVICE || reader.advice.seq != sample.seq);

        speed = clamp(speed + STEP_S * acceleration(&reader.advice, speed), 0, 100);
        position += STEP_S * speed;
        sample.seq++;
        sample.t_ms += (uint32_t)(STEP_S * 1000);
        sample.position_cm = (int64_t)(position * 100);
        sample.speed = (int32_t)(speed * 360);
    }
}
