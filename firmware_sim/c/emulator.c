/* An ATmega328P on libsimavr, driven line by line by firmware_sim/board/chip.py.
 *
 *     emulator CLOCK_HZ BAUD
 *
 * Times are cycles, and pins count from PB0 (0) through PC0 (8) to PD7 (23). It takes:
 *
 *     flash|eeprom ADDRESS HEX     the program
 *     preset PC ADDRESS HEX        bytes for RAM, when the program first comes to PC
 *     level PIN 0|1                an input
 *     edges PIN FIRST STEP COUNT   an input changes so many times
 *     volts CHANNEL MILLIVOLTS     an analogue input
 *     send HEX                     bytes for the UART, which arrive at the baud rate
 *     hold, cut, release, hang     the reset pin, the power, the end of either, a stuck program
 *     run UNTIL                    up to that time, or until the UART has sent a line feed
 *
 * Only `run` is answered: with any of `pin TIME PIN 0|1|z`, `watchdog TIME` and `crash ADDRESS`,
 * and then `stop TIME BAUD HEX`, with the firmware's baud rate and the bytes that it has sent.
 */
#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sim_avr.h>

#include <avr_adc.h>
#include <avr_eeprom.h>
#include <avr_extint.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <avr_watchdog.h>
#include <sim_core.h>

#define NEVER UINT64_MAX
#define PINS 24
#define ADDRESSES 0x10004 /* all that a wild pointer can reach */
#define RAM_START 0x100
#define QUEUE 65536
#define BAUD_TOLERANCE 0.045 /* about what a receiver of 8 data bits can bear */
#define MOST_PRESETS 64

enum { MCUSR = 0x54, WDTCSR = 0x60, UCSRA = 0xC0, UCSRB, UCSRC, UBRRL = 0xC4, UBRRH, UDR = 0xC6 };
enum { PORF = 1, EXTRF = 2 };                              /* of MCUSR */
enum { WDP = 0x27 };                                       /* of WDTCSR */
enum { U2X = 2, DOR = 8, UDRE = 32, TXC = 64, RXC = 128 }; /* of UCSRA */
enum { TXEN = 8, RXEN = 16 };                              /* of UCSRB */

static avr_t *avr;
static avr_run_t ordinary_run;
static uint8_t release_flag; /* Not 0 while the chip is held in reset or has no power. */

static avr_io_t *module(const char *kind, uint32_t ioctl) {
    avr_io_t *io = avr->io_port;
    while (strcmp(io->kind, kind) || io->irq_ioctl_get != ioctl) io = io->next;
    return io;
}

/* Ends simavr's batch of instructions, so that the loop here sees what this one has done. */
static void end_batch(void) { avr->run_cycle_count = 1; }

/* Pins ----------------------------------------------------------------------------------------- */

static avr_ioport_t *ports[PINS / 8];
static char driven[PINS], told[PINS];
static bool have_pins_changed;
static struct { int pin; uint64_t due, step, count; } edges = {0, NEVER, 0, 0};

static void on_pin(avr_irq_t *irq, uint32_t value, void *level) {
    (void)irq;
    if (level) *(char *)level = (char)(value & 1);
    have_pins_changed = true;
    end_batch();
}

static void tell_pins(void) {
    have_pins_changed = false;
    for (int pin = 0; pin < PINS; pin++) {
        bool is_output = avr->data[ports[pin / 8]->r_ddr] >> pin % 8 & 1;
        char level = is_output ? (char)('0' + driven[pin]) : 'z';
        if (level != told[pin]) printf("pin %" PRIu64 " %d %c\n", avr->cycle, pin, level);
        told[pin] = level;
    }
}

static void set_input(int pin, bool is_high) {
    avr_ioport_t *port = ports[pin / 8];
    int bit = pin % 8;
    /* Otherwise the chip's own pull-up would win at each write to the port. */
    port->external.pull_mask |= 1 << bit;
    port->external.pull_value = (port->external.pull_value & ~(1 << bit)) | is_high << bit;
    if (!(avr->data[port->r_ddr] >> bit & 1)) avr_raise_irq(port->io.irq + bit, is_high);
}

static void make_edge(void) {
    set_input(edges.pin, !(ports[edges.pin / 8]->external.pull_value >> edges.pin % 8 & 1));
    edges.due = --edges.count ? edges.due + edges.step : NEVER;
}

/* The UART --------------------------------------------------------------------------------------
 * simavr's own counts 11 bits to a byte and buffers 64 of them, which would hide an overrun. */

static avr_uart_t *uart;
static double line_baud;
static struct { uint8_t bytes[QUEUE]; uint16_t put, taken; uint64_t due; } line = {.due = NEVER};
static struct { uint8_t bytes[2]; int count; bool is_overrun; } receiver;
static struct { uint8_t bytes[2]; int count; uint64_t due; } sender = {.due = NEVER};
static uint8_t sent[4096];
static size_t sent_count;
static bool has_sent_line;

static uint64_t line_byte_cycles(void) { return (uint64_t)(10 * avr->frequency / line_baud + 0.5); }

static uint64_t bit_cycles(void) {
    uint64_t divisor = (uint64_t)((avr->data[UBRRH] & 15) << 8 | avr->data[UBRRL]) + 1;
    return divisor * (avr->data[UCSRA] & U2X ? 8 : 16);
}

static uint64_t byte_cycles(void) { return bit_cycles() * (avr->data[UCSRC] & 8 ? 11 : 10); }

/* At another rate, or with other than 8 data bits and no parity, the far end gets no text. */
static uint8_t as_received(uint8_t byte) {
    double error = avr->frequency / (double)bit_cycles() / line_baud - 1;
    bool is_alike = (avr->data[UCSRC] & 0x36) == 6 && !(avr->data[UCSRB] & 4);
    return is_alike && error < BAUD_TOLERANCE && error > -BAUD_TOLERANCE ? byte : byte | 0x80;
}

static void set_flag(avr_int_vector_t *vector, uint8_t flag, bool is_set) {
    if (is_set) avr_raise_interrupt(avr, vector);
    else if (vector->pending) avr_clear_interrupt(avr, vector);
    avr->data[UCSRA] = (avr->data[UCSRA] & ~flag) | (is_set ? flag : 0);
}

static void update_flags(void) {
    set_flag(&uart->rxc, RXC, receiver.count > 0);
    set_flag(&uart->udrc, UDRE, sender.count < 2);
    avr->data[UCSRA] = (avr->data[UCSRA] & ~DOR) | (receiver.is_overrun ? DOR : 0);
}

/* Both interrupts come again for as long as their flags are set. */
static void on_handler(avr_irq_t *irq, uint32_t is_running, void *unused) {
    (void)irq, (void)unused;
    if (!is_running) update_flags();
}

static uint8_t read_data(avr_t *chip, avr_io_addr_t address, void *unused) {
    (void)chip, (void)address, (void)unused;
    uint8_t byte = receiver.bytes[0];
    if (receiver.count) receiver.bytes[0] = receiver.bytes[1], receiver.count--;
    receiver.is_overrun = false;
    update_flags();
    return byte;
}

static void write_register(avr_t *chip, avr_io_addr_t address, uint8_t value, void *unused) {
    (void)chip, (void)unused;
    if (address == UCSRA) {
        if (value & TXC) avr_clear_interrupt(avr, &uart->txc);
        avr->data[UCSRA] = (avr->data[UCSRA] & ~3) | (value & 3);
    } else if (address != UDR) {
        avr->data[address] = value;
        if (!(avr->data[UCSRB] & RXEN)) receiver.count = 0;
    } else if (avr->data[UCSRB] & TXEN && sender.count < 2) {
        if (!sender.count) sender.due = avr->cycle + byte_cycles();
        sender.bytes[sender.count++] = value;
    }
    update_flags();
    end_batch();
}

static void receive_byte(void) {
    uint8_t byte = line.bytes[line.taken++];
    line.due = line.taken == line.put ? NEVER : line.due + line_byte_cycles();
    if (!(avr->data[UCSRB] & RXEN)) return;
    if (receiver.count == 2) receiver.is_overrun = true;
    else receiver.bytes[receiver.count++] = as_received(byte);
    update_flags();
}

static void finish_sending(void) {
    uint8_t byte = sent[sent_count++] = as_received(sender.bytes[0]);
    has_sent_line = byte == '\n' || sent_count == sizeof sent;
    sender.bytes[0] = sender.bytes[1];
    sender.due = --sender.count ? sender.due + byte_cycles() : NEVER;
    if (!sender.count) avr_raise_interrupt(avr, &uart->txc);
    update_flags();
}

static void take_over_uart(void) {
    uart = (avr_uart_t *)module("uart", AVR_IOCTL_UART_GETIRQ('0'));
    for (int address = UCSRA; address <= UDR; address++) {
        avr->io[AVR_DATA_TO_IO(address)].r.c = address == UDR ? read_data : NULL;
        avr->io[AVR_DATA_TO_IO(address)].w.c = write_register;
    }
    avr_irq_register_notify(uart->rxc.irq + AVR_INT_IRQ_RUNNING, on_handler, NULL);
    avr_irq_register_notify(uart->udrc.irq + AVR_INT_IRQ_RUNNING, on_handler, NULL);
}

/* The chip ------------------------------------------------------------------------------------- */

static struct { uint32_t pc, address; uint8_t byte; } presets[MOST_PRESETS];
static int preset_count;

static avr_io_write_t ordinary_watchdog_write;

/* simavr lets the old period run out, which after a watchdog's reset is only 16 ms. */
static void write_watchdog(avr_t *chip, avr_io_addr_t address, uint8_t value, void *watchdog) {
    uint8_t before = avr->data[address];
    ordinary_watchdog_write(chip, address, value, watchdog);
    if ((before ^ avr->data[address]) & WDP) avr_ioctl(avr, AVR_IOCTL_WATCHDOG_RESET, NULL);
}

static void after_reset(void) {
    receiver.count = sender.count = 0, sender.due = NEVER;
    avr->data[UCSRB] = 0;
    update_flags();
    for (int i = 0; i < PINS / 8; i++) avr->data[ports[i]->r_pin] = ports[i]->external.pull_value;
    /* simavr would look at a low INT0 or INT1 in every cycle, even with the interrupt off. */
    for (uint8_t i = 0; i < 2; i++) avr_extint_set_strict_lvl_trig(avr, i, 0);
    tell_pins();
}

static void hold(uint8_t flag) {
    avr_reset(avr);
    after_reset();
    avr->state = cpu_Stopped;
    release_flag |= flag;
    /* RAM comes up as anything but the zeros that a careless program hopes for. */
    if (flag == PORF) memset(avr->data + RAM_START, 0xA5, avr->ramend + 1u - RAM_START);
}

static void release(void) {
    if (!release_flag) return;
    avr->data[MCUSR] = release_flag & PORF ? PORF : EXTRF;
    avr->state = cpu_Running, release_flag = 0;
}

static uint64_t earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }

static void make_presets(void) {
    for (int i = 0; i < preset_count; i++) avr->data[presets[i].address] = presets[i].byte;
    preset_count = 0;
}

/* simavr's own loop sleeps by the wall clock, and a reset clears its timers, so events are here. */
static void run(uint64_t until) {
    for (has_sent_line = false; avr->state != cpu_Crashed;) {
        while (edges.due <= avr->cycle) make_edge();
        while (line.due <= avr->cycle) receive_byte();
        if (sender.due <= avr->cycle) finish_sending();
        if (has_sent_line || avr->cycle >= until) return;
        uint64_t next = earlier(earlier(until, edges.due), earlier(line.due, sender.due));
        if (preset_count && avr->pc == presets[0].pc) make_presets();
        avr->run_cycle_limit = preset_count || next <= avr->cycle ? 1 : next - avr->cycle;
        uint64_t idle = avr_cycle_timer_process(avr);
        if (avr->run != ordinary_run) {
            /* That is how its watchdog asks for a reset. */
            avr->run(avr);
            printf("watchdog %" PRIu64 "\n", avr->cycle);
            after_reset();
        } else if (avr->state == cpu_Running) {
            avr_service_interrupts(avr);
            avr_flashaddr_t pc = avr_run_one(avr);
            if (avr->state != cpu_Crashed) avr->pc = pc;
        } else {
            avr->cycle += earlier(idle, avr->run_cycle_limit);
        }
        if (have_pins_changed) tell_pins();
    }
    printf("crash %" PRIu32 "\n", (uint32_t)avr->pc);
}

static void say_nothing(avr_t *chip, const int level, const char *format, va_list values) {
    (void)chip, (void)level, (void)format, (void)values;
}

static void start(uint32_t frequency) {
    avr_global_logger_set(say_nothing);
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr->frequency = frequency, avr->vcc = avr->avcc = avr->aref = 5000;
    ordinary_run = avr->run;
    /* simavr makes an access beyond the chip's memory before it calls it a crash. */
    avr->data = realloc(avr->data, ADDRESSES), avr->flash = realloc(avr->flash, ADDRESSES);
    memset(avr->data + avr->ramend + 1, 0, ADDRESSES - avr->ramend - 1);
    memset(avr->flash + avr->flashend + 3, 0xFF, ADDRESSES - avr->flashend - 3);
    for (int pin = 0; pin < PINS; pin++) {
        avr_io_t *port = module("port", AVR_IOCTL_IOPORT_GETIRQ('B' + pin / 8));
        ports[pin / 8] = (avr_ioport_t *)port, told[pin] = 'z';
        avr_irq_register_notify(port->irq + pin % 8, on_pin, driven + pin);
        avr_irq_register_notify(port->irq + IOPORT_IRQ_DIRECTION_ALL, on_pin, NULL);
    }
    take_over_uart();
    ordinary_watchdog_write = avr->io[AVR_DATA_TO_IO(WDTCSR)].w.c;
    avr->io[AVR_DATA_TO_IO(WDTCSR)].w.c = write_watchdog;
    hold(PORF);
    release();
}

/* Commands ------------------------------------------------------------------------------------- */

static uint64_t next_number(void) { return strtoull(strtok(NULL, " \n"), NULL, 10); }

/* In place of their own digits. */
static uint8_t *next_bytes(size_t *count) {
    char *hex = strtok(NULL, " \n");
    *count = strlen(hex) / 2;
    for (size_t i = 0; i < *count; i++)
        hex[i] = (char)strtoul((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
    return (uint8_t *)hex;
}

static void obey(const char *command) {
    size_t count;
    if (!strcmp(command, "run")) {
        run(next_number());
        printf("stop %" PRIu64 " %" PRIu64 " ", avr->cycle, avr->frequency / bit_cycles());
        for (size_t i = 0; i < sent_count; i++) printf("%02x", sent[i]);
        sent_count = 0;
        puts("");
        fflush(stdout);
    } else if (!strcmp(command, "edges")) {
        edges.pin = (int)next_number();
        edges.due = next_number();
        edges.step = next_number();
        edges.count = next_number();
    } else if (!strcmp(command, "send")) {
        uint8_t *bytes = next_bytes(&count);
        if (line.due == NEVER) line.due = avr->cycle + line_byte_cycles();
        for (size_t i = 0; i < count && (uint16_t)(line.put + 1) != line.taken; i++)
            line.bytes[line.put++] = bytes[i];
    } else if (!strcmp(command, "level")) {
        int pin = (int)next_number();
        set_input(pin, next_number());
    } else if (!strcmp(command, "volts")) {
        avr_irq_t *input = avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, (int)next_number());
        avr_raise_irq(input, (uint32_t)next_number());
    } else if (!strcmp(command, "flash")) {
        avr_flashaddr_t address = (avr_flashaddr_t)next_number();
        uint8_t *bytes = next_bytes(&count);
        avr_loadcode(avr, bytes, (uint32_t)count, address);
    } else if (!strcmp(command, "eeprom")) {
        avr_eeprom_desc_t part = {.offset = (uint16_t)next_number()};
        part.ee = next_bytes(&count);
        part.size = (uint32_t)count;
        avr_ioctl(avr, AVR_IOCTL_EEPROM_SET, &part);
    } else if (!strcmp(command, "preset")) {
        uint32_t pc = (uint32_t)next_number();
        uint32_t address = (uint32_t)next_number();
        uint8_t *bytes = next_bytes(&count);
        for (size_t i = 0; i < count && preset_count < MOST_PRESETS; i++, preset_count++) {
            presets[preset_count].pc = pc, presets[preset_count].address = address++;
            presets[preset_count].byte = bytes[i];
        }
    } else if (!strcmp(command, "hold")) {
        hold(EXTRF);
    } else if (!strcmp(command, "cut")) {
        hold(PORF);
    } else if (!strcmp(command, "release")) {
        release();
    } else if (!strcmp(command, "hang")) {
        avr->state = cpu_Stopped;
    }
}

int main(int count, char **words) {
    char *text = NULL;
    size_t room = 0;
    if (count != 3) return fprintf(stderr, "usage: %s CLOCK_HZ BAUD\n", words[0]), 2;
    line_baud = atof(words[2]);
    start((uint32_t)atol(words[1]));
    while (getline(&text, &room, stdin) > 1) obey(strtok(text, " \n"));
    return 0;
}
