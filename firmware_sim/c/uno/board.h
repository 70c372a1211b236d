/* What the logic in main.c needs of a board. uno.c gives it on an Arduino Uno. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>

#include "advisor_link.h"

#define STAMP_US 64 /* one count of a pulse's stamp */

enum {
    LAMP_POWER = 1, LAMP_HOLD = 2, LAMP_COAST = 4, LAMP_BRAKE = 8, BUZZER = 16,
    RELAY = 32 /* On, it holds the emergency brake off. */
};

/* Both wrap, so only their differences mean anything. */
typedef struct {
    uint16_t count; /* It goes down while the wheel turns backwards. */
    uint16_t stamp; /* of the last pulse */
} board_pulses;

/* Starts the board and its watchdog, with every output off. */
adv_restart_cause board_start(void);

/* Feeds the watchdog, sleeps until the next tick, and returns the clock in milliseconds. */
uint32_t board_wait(void);

board_pulses board_wheel(void);
uint16_t board_potentiometer(void); /* from 0 to 1023 */
void board_show(uint8_t outputs);

bool board_receive(char *byte);
void board_send(const char *bytes, size_t count);

#endif
