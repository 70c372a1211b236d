"""The fields of a frame, to and from text.

A run at ten samples a second reads and writes eighty frames in that second, and in Python that was
a quarter of its time. Plain decimals take a short way here. Anything else goes to Python's own
conversions, and both ways give the same result to the last digit.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport fabs, floor, signbit
from libc.string cimport memchr, memcpy

from zlib import crc32

cdef enum:
    # A double holds every whole number of this many digits exactly.
    EXACT_DIGITS = 15
    # Bytes that are kept free for one plain number.
    NUMBER_ROOM = 24
    # Bytes. The longest frame that a reader accepts has a quarter of this.
    ROOM = 1024

# Up to this many units of the last digit, a product is exact to far better than `NEAR_HALF`.
cdef double LARGEST_PLAIN = 1e11
# So near to half of the last digit, only Python's exact conversion knows which way to round.
cdef double NEAR_HALF = 1e-4
cdef double[EXACT_DIGITS + 1] TENS = [10.0**n for n in range(EXACT_DIGITS + 1)]
cdef object new_tuple = tuple.__new__


cdef struct Text:
    char[ROOM] chars
    Py_ssize_t size


cdef int append(Text* text, bytes more) except -1:
    if text.size + len(more) + NUMBER_ROOM > ROOM:
        raise ValueError("the frame is too long for the wire")
    memcpy(text.chars + text.size, <const char*>more, len(more))
    text.size += len(more)
    return 0


cdef void append_plain(Text* text, bint is_negative, long long units, int digits) noexcept:
    """`units` are of the last of `digits` decimals."""
    cdef char[NUMBER_ROOM] backwards
    cdef int size = 0
    while units or size <= digits:
        backwards[size] = c"0" + units % 10
        units //= 10
        size += 1
    if is_negative:
        text.chars[text.size] = c"-"
        text.size += 1
    while size:
        if size == digits:
            text.chars[text.size] = c"."
            text.size += 1
        size -= 1
        text.chars[text.size] = backwards[size]
        text.size += 1


cdef int read_plain(const char* text, Py_ssize_t size, double* value) noexcept:
    """Returns the count of decimals: -1 with no point, and -2 if this is no plain decimal."""
    cdef bint is_negative = size > 0 and text[0] == c"-"
    cdef long long units = 0
    cdef int count = 0, decimals = -1
    cdef Py_ssize_t i
    for i in range(is_negative, size):
        if c"0" <= text[i] <= c"9" and count < EXACT_DIGITS:
            units = 10 * units + (text[i] - c"0")
            count += 1
            decimals += decimals >= 0
        elif text[i] == c"." and decimals < 0:
            decimals = 0
        else:
            return -2
    value[0] = (-1.0 if is_negative else 1.0) * (units / TENS[max(decimals, 0)])
    return decimals if count else -2


cdef class Field:
    """Its two functions say how it is read and written. Reading raises ValueError for text that is
    no such value, and `expected` then says what it should have been."""

    cdef readonly str expected
    cdef object _read, _write

    def __init__(self, read, expected, write=str):
        self._read, self.expected, self._write = read, expected, write

    def read(self, bytes text):
        return self.parse(text, len(text))

    def write(self, value):
        cdef Text text
        text.size = 0
        self.put(&text, value)
        return text.chars[:text.size].decode()

    cdef object parse(self, const char* text, Py_ssize_t size):
        return self._read(PyBytes_FromStringAndSize(text, size))

    cdef int put(self, Text* text, value) except -1:
        return append(text, self._write(value).encode())


cdef class Number(Field):
    """Written in `unit` with so many decimals. Its bounds are in that unit."""

    cdef int digits
    cdef double unit, low, high

    def __init__(self, digits, unit=1.0, low=-1e12, high=1e12):
        self.digits, self.unit, self.low, self.high = digits, unit, low, high
        self.expected = f"a number from {low:g} to {high:g}" if high < 1e12 else "a number"

    cdef object parse(self, const char* text, Py_ssize_t size):
        cdef double value
        if read_plain(text, size, &value) == -2:
            # Python alone would take `1_000`.
            value = float(PyBytes_FromStringAndSize(text, size).replace(b"_", b"?"))
        if not self.low <= value <= self.high:
            raise ValueError(value)
        return value * self.unit

    cdef int put(self, Text* text, value) except -1:
        cdef double shown = <double>value / self.unit
        cdef double units = fabs(shown) * TENS[self.digits]
        if not (units < LARGEST_PLAIN and fabs(units - floor(units) - 0.5) > NEAR_HALF):
            return append(text, format(shown, f".{self.digits}f").encode())
        append_plain(text, signbit(shown), <long long>(units + 0.5), self.digits)
        return 0


cdef class Whole(Field):
    cdef double low, high

    def __init__(self, low, high):
        self.low, self.high = low, high
        self.expected = f"a whole number from {low} to {high}"

    cdef object parse(self, const char* text, Py_ssize_t size):
        cdef double value
        if read_plain(text, size, &value) != -1:
            written = PyBytes_FromStringAndSize(text, size)
            if not written.strip().removeprefix(b"-").isdigit():
                raise ValueError(written)
            value = float(written)
        if not self.low <= value <= self.high:
            raise ValueError(value)
        return <long long>value

    cdef int put(self, Text* text, value) except -1:
        cdef long long whole = value
        append_plain(text, whole < 0, -whole if whole < 0 else whole, 0)
        return 0


cdef class Word(Field):
    """One of a few words, each of which is a string."""

    cdef dict meanings, spellings

    def __init__(self, words):
        self.spellings = {word: str(word).encode() for word in words}
        self.meanings = {text: word for word, text in self.spellings.items()}
        self.expected = f"one of {', '.join(words)}"

    cdef object parse(self, const char* text, Py_ssize_t size):
        word = self.meanings.get(PyBytes_FromStringAndSize(text, size))
        if word is None:
            raise ValueError(text[:size])
        return word

    cdef int put(self, Text* text, value) except -1:
        return append(text, self.spellings[value])


cdef class Layout:
    """One kind of frame. `kind` is its message, whose fields with defaults are optional."""

    cdef readonly bytes name
    cdef readonly object kind
    cdef readonly tuple fields
    cdef readonly Py_ssize_t required
    cdef list defaults

    def __init__(self, name, kind, fields):
        self.name, self.kind, self.fields = name, kind, fields
        self.defaults = [kind._field_defaults.get(field) for field in kind._fields]
        self.required = len(fields) - len(kind._field_defaults)

    def write(self, message):
        """What stands between `@` and `*`. A value of None leaves its field empty."""
        cdef Text text
        cdef Py_ssize_t i, filled
        text.size = 0
        append(&text, self.name)
        filled = text.size
        for i in range(len(self.fields)):
            append(&text, b",")
            value = message[i]
            if value is not None:
                (<Field>self.fields[i]).put(&text, value)
                filled = text.size
        return text.chars[:filled]

    def read(self, bytes body):
        """Raises ValueError if a required field is missing or malformed. Whatever else trails a
        frame is ignored, so optional fields count only as far as they can be read."""
        cdef const char* end = <const char*>body + len(body)
        cdef const char* start = <const char*>body + len(self.name)
        cdef const char* comma
        cdef list values = self.defaults[:]
        cdef Py_ssize_t i
        for i in range(len(self.fields)):
            try:
                if start >= end:
                    raise ValueError(body)
                start += 1
                comma = <const char*>memchr(start, c",", end - start)
                comma = end if comma == NULL else comma
                if comma > start or i < self.required:
                    values[i] = (<Field>self.fields[i]).parse(start, comma - start)
                start = comma
            except ValueError:
                if i < self.required:
                    raise
                break
        return new_tuple(self.kind, values)


cdef void write_checksum(bytes body, char* digits) except *:
    cdef unsigned long crc = crc32(body)
    cdef const char* hexadecimal = b"0123456789ABCDEF"
    cdef int i
    for i in range(8):
        digits[i] = hexadecimal[crc >> 4 * (7 - i) & 15]


def checksum(bytes body):
    """The CRC-32 of what stands between `@` and `*`, as it is written."""
    cdef char[8] digits
    write_checksum(body, digits)
    return digits[:8]


def sealed(bytes body):
    """A whole line, from what stands between `@` and `*`."""
    cdef char[11] tail = b"*00000000\r\n"
    write_checksum(body, &tail[1])
    return b"@" + body + tail[:11]
