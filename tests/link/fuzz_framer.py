"""Coverage-guided fuzzing of the wire's readers, outside the test run.

pip install atheris && python -m tests.link.fuzz_framer -max_total_time=60
"""

import sys

import atheris

with atheris.instrument_imports(include=["advisor.link", "pynmea2"]):
    from advisor.link.framer import Framer
    from advisor.link.frames import encode, sealed
    from advisor.link.messages import Odometry
    from advisor.link.receiver import Receiver

from firmware_sim.sensors import nmea_sentence

INTACT = Odometry(1, 100, 5.0, 10.0)
TYPES = (b"ODO,", b"ADV,", b"CMD,", b"TSR,", b"RAL,", b"ACC,")
TYPES += (b"GPRMC,", b"GPGGA,", b"GNGNS,", b"GPGLL,", b"GPVTG,", b"GPGST,")


def one_input(data):
    # With right checksums too, or no input would get as far as the fields.
    body = TYPES[len(data) % len(TYPES)] + data
    sentence = nmea_sentence(body.decode("ascii", "ignore"))
    report = b'\n{"class":"TPV",%s}\n' % data
    framer, reader = Framer(), Receiver()
    for chunk in (data[:7], data[7:], sealed(body), sentence, sentence, report):
        for _, line in framer.feed_lines(chunk):
            reader.read(line)
        assert len(framer._partial) <= 10_240
    assert framer.feed(b"\n" + encode(INTACT))[-1] == INTACT


if __name__ == "__main__":
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
