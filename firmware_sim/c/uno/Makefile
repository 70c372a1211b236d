PORT ?= /dev/ttyACM0
MCU := atmega328p
AVR_CFLAGS := -std=gnu99 -Os -g -mmcu=$(MCU) -DF_CPU=16000000UL -Wall -Wextra -Wl,--gc-sections

.PHONY: flash test clean

firmware.elf: main.c uno.c board.h advisor_link.h Makefile
	@command -v avr-gcc >/dev/null || { echo "avr-gcc is missing. On Debian or Ubuntu: sudo apt install gcc-avr avr-libc" >&2; exit 1; }
	avr-gcc $(AVR_CFLAGS) -o $@ main.c uno.c
	@avr-size $@ | awk 'NR == 2 { print "Flash: " $$1 + $$2 " of 32256 bytes. RAM: " $$2 + $$3 " of 2048 bytes, and the stack." }'

firmware.hex: firmware.elf
	avr-objcopy -O ihex -R .eeprom $< $@

flash: firmware.hex
	avrdude -c arduino -p $(MCU) -b 115200 -P $(PORT) -U flash:w:$<:i

test: firmware.elf
	advisor hil --board $<

clean:
	rm -f firmware.elf firmware.hex
