/* The pins, timers and serial port of an Arduino Uno. README.md has the pin table. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>

#include "board.h"

#define BAUD 115200
#define TICK_MS 4
#define RING 128 /* bytes, as a power of two */

#define WHEEL_PIN _BV(PD2) /* INT0 */
#define REVERSE_PIN _BV(PD4)
#define BUZZER_PIN _BV(PD6)
#define RELAY_PIN _BV(PD7)
#define LAMP_PINS 0x0F /* PB0 to PB3, in the order of board.h */

typedef struct {
    char bytes[RING];
    uint8_t put, taken;
} ring;

static volatile ring received, to_send;
static volatile board_pulses pulses;
static volatile uint32_t clock_ms;
static volatile bool has_ticked;

ISR(INT0_vect) {
    pulses.stamp = TCNT1;
    if (PIND & REVERSE_PIN) pulses.count--;
    else pulses.count++;
}

ISR(TIMER0_COMPA_vect) {
    clock_ms += TICK_MS;
    has_ticked = true;
}

/* A byte that finds no room is lost, and its frame then fails its checksum. */
ISR(USART_RX_vect) {
    char byte = (char)UDR0;
    if ((uint8_t)(received.put - received.taken) < RING)
        received.bytes[received.put++ % RING] = byte;
}

ISR(USART_UDRE_vect) {
    if (to_send.taken == to_send.put) UCSR0B &= (uint8_t)~_BV(UDRIE0);
    else UDR0 = (uint8_t)to_send.bytes[to_send.taken++ % RING];
}

adv_restart_cause board_start(void) {
    uint8_t flags = MCUSR;
    MCUSR = 0;
    wdt_enable(WDTO_250MS);

    DDRB = LAMP_PINS;
    DDRD = BUZZER_PIN | RELAY_PIN;
    PORTD = WHEEL_PIN;               /* a pull-up, so that a cut wire counts nothing */
    EICRA = _BV(ISC01) | _BV(ISC00); /* on a rising edge */
    EIFR = _BV(INTF0);
    EIMSK = _BV(INT0);

    TCCR0A = _BV(WGM01);
    OCR0A = F_CPU / 256 * TICK_MS / 1000 - 1;
    TCCR0B = _BV(CS02);
    TIMSK0 = _BV(OCIE0A);
    TCCR1B = _BV(CS12) | _BV(CS10); /* 1024 cycles are STAMP_US */

    ADMUX = _BV(REFS0); /* A0, against the supply */
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);

    UCSR0A = _BV(U2X0);
    UBRR0 = (F_CPU / 4 / BAUD - 1) / 2;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    set_sleep_mode(SLEEP_MODE_IDLE);
    sleep_enable();
    sei();

    if (flags & _BV(PORF)) return ADV_BY_POWER;
    if (flags & _BV(BORF)) return ADV_BY_BROWNOUT;
    if (flags & _BV(EXTRF)) return ADV_BY_RESET;
    return flags & _BV(WDRF) ? ADV_BY_WATCHDOG : ADV_BY_UNKNOWN;
}

uint32_t board_wait(void) {
    wdt_reset();
    /* No interrupt comes between sei and the next instruction, so no tick is slept through. */
    cli();
    while (!has_ticked) {
        sei();
        sleep_cpu();
        cli();
    }
    uint32_t now = clock_ms;
    has_ticked = false;
    sei();
    return now;
}

board_pulses board_wheel(void) {
    board_pulses now;
    ATOMIC_BLOCK(ATOMIC_FORCEON) now = pulses;
    return now;
}

uint16_t board_potentiometer(void) {
    ADCSRA |= _BV(ADSC);
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return ADC;
}

void board_show(uint8_t outputs) {
    PORTB = outputs & LAMP_PINS;
    PORTD = WHEEL_PIN | (outputs & BUZZER ? BUZZER_PIN : 0) | (outputs & RELAY ? RELAY_PIN : 0);
}

bool board_receive(char *byte) {
    if (received.taken == received.put) return false;
    *byte = received.bytes[received.taken % RING];
    received.taken++;
    return true;
}

void board_send(const char *bytes, size_t count) {
    while (count--) {
        while ((uint8_t)(to_send.put - to_send.taken) == RING) {}
        to_send.bytes[to_send.put % RING] = *bytes++;
        to_send.put++;
        UCSR0B |= _BV(UDRIE0);
    }
}
