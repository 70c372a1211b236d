"""The fields of a frame, to and from text.

A run at ten samples a second reads and writes eighty frames in that second. Plain frames and plain
decimals take a short way here. Anything else goes to the framer and to Python's own conversions,
and property tests hold the two to the same result, to the last digit.
"""

import zlib

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport fabs, floor, signbit
from libc.string cimport memchr, memcmp, memcpy

cdef enum:
    # A double holds every whole number of this many digits exactly.
    EXACT_DIGITS = 15
    # Bytes that are kept free for one plain number.
    NUMBER_ROOM = 24
    # Bytes. The longest frame that a reader accepts has a quarter of this.
    ROOM = 1024
    NAME_LETTERS = 3
    CHECKSUM_DIGITS = 8

# Up to this many units of the last digit, a product is exact to far better than `NEAR_HALF`.
cdef double LARGEST_PLAIN = 1e11
# So near to half of the last digit, only Python's exact conversion knows which way to round.
cdef double NEAR_HALF = 1e-4
cdef double[EXACT_DIGITS + 1] TENS = [10.0**n for n in range(EXACT_DIGITS + 1)]
cdef object crc32 = zlib.crc32
cdef bytes UNSEALED = b"*00000000\r\n"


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


cdef class Several(Field):
    """Values of one kind, with semicolons between them."""

    cdef Field each

    def __init__(self, each, expected):
        self.each, self.expected = each, expected

    cdef object parse(self, const char* text, Py_ssize_t size):
        return tuple([self.each.parse(part, len(part)) for part in text[:size].split(b";")])

    cdef int put(self, Text* text, value) except -1:
        for index, part in enumerate(value):
            append(text, b";" if index else b"")
            self.each.put(text, part)
        return 0


cdef class Layout:
    """One kind of frame. `kind` is its message, whose fields with defaults are optional. `mend`
    is given each message that is read, and returns the one to take."""

    cdef readonly bytes name
    cdef readonly object kind
    cdef readonly tuple fields
    cdef readonly Py_ssize_t required
    cdef list defaults
    cdef object mend

    def __init__(self, name, kind, fields, mend=None):
        if len(name) != NAME_LETTERS or len(fields) != len(kind._fields):
            raise ValueError("a frame needs a name of three letters, and a field for each value")
        self.name, self.kind, self.fields, self.mend = name, kind, fields, mend
        self.defaults = [kind._field_defaults.get(field) for field in kind._fields]
        self.required = len(fields) - len(kind._field_defaults)

    def write(self, message):
        """The whole line. A value of None leaves its field empty."""
        cdef Text text
        cdef Py_ssize_t i, filled
        if type(message) is not self.kind:
            raise TypeError(message)
        text.chars[0], text.size = c"@", 1
        append(&text, self.name)
        filled = text.size
        for i in range(len(self.fields)):
            append(&text, b",")
            value = (<tuple>message)[i]
            if value is not None:
                (<Field>self.fields[i]).put(&text, value)
                filled = text.size
        text.size = filled
        append(&text, UNSEALED)
        write_checksum(text.chars[1:filled], text.chars + filled + 1)
        return text.chars[:text.size]

    def read(self, bytes body):
        """Raises ValueError if a required field is missing or malformed. Whatever else trails a
        frame is ignored, so optional fields count only as far as they can be read."""
        return self.parse(body, len(body))

    cdef object parse(self, const char* body, Py_ssize_t size):
        cdef const char* end = body + size
        cdef const char* start = body + len(self.name)
        cdef const char* comma
        cdef list values = list(self.defaults)
        cdef Py_ssize_t i
        for i in range(len(self.fields)):
            if start >= end and i >= self.required:
                break
            try:
                if start >= end:
                    raise ValueError(body[:size])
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
        # As `_make` does, since the values are already complete.
        message = tuple.__new__(self.kind, values)
        return message if self.mend is None else self.mend(message)


cdef void write_checksum(bytes body, char* digits):
    cdef const char* hexadecimal = b"0123456789ABCDEF"
    cdef unsigned long crc = crc32(body)
    cdef Py_ssize_t i
    for i in range(CHECKSUM_DIGITS):
        digits[i] = hexadecimal[crc >> 4 * (CHECKSUM_DIGITS - 1 - i) & 15]


def checksum(bytes body not None):
    """The CRC-32 of what stands between `@` and `*`, as it is written."""
    cdef char[CHECKSUM_DIGITS] digits
    write_checksum(body, digits)
    return digits[:CHECKSUM_DIGITS]


def sealed(bytes body not None):
    """A whole line, from what stands between `@` and `*`."""
    return b"@%b*%b\r\n" % (body, checksum(body))


def plain_frame(bytes line not None, dict layouts not None):
    """The message of a line that is one sound frame and a carriage return. None for any other line,
    and for a frame with the marks of repeated posts. `layouts` are by name."""
    cdef const char* text = line
    cdef char[CHECKSUM_DIGITS] digits
    cdef Py_ssize_t i, star = len(line) + 1 - len(UNSEALED)
    if star <= NAME_LETTERS or text[0] != c"@" or text[1 + NAME_LETTERS] != c",":
        return None
    if text[star] != c"*" or text[len(line) - 1] != c"\r":
        return None
    for i in range(1, star):
        if text[i] == c"@" or text[i] == c"#":
            return None
    write_checksum(text[1:star], digits)
    if memcmp(digits, text + star + 1, CHECKSUM_DIGITS):
        return None
    cdef Layout layout = layouts.get(text[1:1 + NAME_LETTERS])
    try:
        return None if layout is None else layout.parse(text + 1, star - 1)
    except ValueError:
        return None
