/* A whole device: a crude train that obeys the advice, in lockstep.
 *
 *     cc -std=c99 -O2 -o device example.c
 *
 * `./device --pty` prints a port for `advisor drive --port`. With no option it speaks on standard
 * input and output. On a board, `send_frame` and `receive_byte` become the UART's. */
#define _XOPEN_SOURCE 600
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "advisor_link.h"

#define STEP_S 0.2
#define RESEND_MS 500
#define NOTHING (-1)

static int input = STDIN_FILENO, output = STDOUT_FILENO;
static int held = -1; /* the advisor's end of our pty, kept open until the advisor has it */

static uint32_t now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000u + (uint32_t)(now.tv_nsec / 1000000);
}

static void send_frame(const char *frame, size_t length) {
    /* A pty that nobody reads fills up, and the frame is then dropped. */
    if (write(output, frame, length) < 0 && errno != EAGAIN) exit(0);
}

/* The next byte, or NOTHING after a short wait. The program ends when the advisor leaves. */
static int receive_byte(void) {
    struct timeval wait = {0, 50000};
    unsigned char byte;
    fd_set ready;
    FD_ZERO(&ready);
    FD_SET(input, &ready);
    if (select(input + 1, &ready, NULL, NULL, &wait) < 1) return NOTHING;
    if (read(input, &byte, 1) != 1) exit(0);
    if (held >= 0) close(held), held = -1;
    return byte;
}

static int open_pty(void) {
    struct termios mode;
    input = output = posix_openpt(O_RDWR | O_NOCTTY);
    if (input < 0 || grantpt(input) || unlockpt(input) || fcntl(input, F_SETFL, O_NONBLOCK))
        return 0;
    if ((held = open(ptsname(input), O_RDWR | O_NOCTTY)) < 0 || tcgetattr(held, &mode)) return 0;
    mode.c_iflag = mode.c_oflag = mode.c_lflag = 0;
    return !tcsetattr(held, TCSANOW, &mode) && puts(ptsname(input)) >= 0 && !fflush(stdout);
}

/* Whether the sample was answered in time. An advisor that starts later never sees it, because
 * opening a port discards what is waiting; and on a real wire a frame may be lost. */
static int is_answered(adv_reader *reader, uint16_t seq) {
    for (uint32_t sent = now_ms(); now_ms() - sent < RESEND_MS;) {
        int byte = receive_byte();
        if (byte != NOTHING && adv_read(reader, (char)byte) == ADV_GOT_ADVICE &&
            reader->advice.seq == seq)
            return 1;
    }
    return 0;
}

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

int main(int count, char **words) {
    static adv_reader reader;
    adv_odometry sample = {0, 0, 0, 0};
    char frame[ADV_FRAME_MAX];
    double position = 0, speed = 0;
    if (count > 2 || (count == 2 && strcmp(words[1], "--pty"))) {
        fprintf(stderr, "usage: %s [--pty]\n", words[0]);
        return 2;
    }
    if (count == 2 && !open_pty()) {
        fprintf(stderr, "cannot open a pty: %s\n", strerror(errno));
        return 1;
    }
    for (;;) {
        do {
            /* This train knows just where it is: within 0.5 m, with no drift. A wheel sensor
             * drifts. Said again now and then, for an advisor that joins late. */
            if (sample.seq % 50 == 0)
                send_frame(frame, adv_write_accuracy(frame, sample.seq, 50, 0));
            send_frame(frame, adv_write_odometry(frame, &sample));
        } while (!is_answered(&reader, sample.seq));

        speed = clamp(speed + STEP_S * acceleration(&reader.advice, speed), 0, 100);
        position += STEP_S * speed;
        sample.seq++;
        sample.t_ms += (uint32_t)(STEP_S * 1000);
        sample.position_cm = (int64_t)(position * 100);
        sample.speed = (int32_t)(speed * 360);
    }
}
