"""Makes named tuples without running Python.

A named tuple's own constructor is a Python function, and costs more than the arithmetic of a whole
stage of the run loop. CPython lets a class give a C function to be called in its place
(`tp_vectorcall`, PEP 590). The class stays an ordinary named tuple in every other way.
"""

from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_SET_ITEM
from cpython.version cimport PY_VERSION_HEX


cdef extern from "Python.h":
    ctypedef object (*Call "vectorcallfunc")(object, PyObject**, size_t, PyObject*)
    ctypedef struct Class "PyTypeObject":
        Call tp_vectorcall
    object PyType_GenericAlloc(Class* kind, Py_ssize_t size)
    Py_ssize_t PyVectorcall_NARGS(size_t flagged_count)
    object PyObject_Vectorcall(object function, PyObject** values, size_t count, PyObject* names)


cdef extern from *:
    ctypedef PyObject** Values "PyObject* const*"

cdef object REQUIRED = object()
# By class: the default of each field.
cdef dict DEFAULTS = {}


cdef object make(object kind, Values values, size_t flagged_count, PyObject* names):
    cdef tuple defaults = DEFAULTS[kind]
    cdef Py_ssize_t i, size = len(defaults), count = PyVectorcall_NARGS(flagged_count)
    if names or count > size or (count < size and defaults[count] is REQUIRED):
        # Keywords, and the wording of a wrong call, are left to Python.
        return PyObject_Vectorcall(kind.__new__.__get__(kind), <PyObject**>values, count, names)
    record = PyType_GenericAlloc(<Class*>kind, size)
    for i in range(size):
        value = <object>values[i] if i < count else defaults[i]
        Py_INCREF(value)
        PyTuple_SET_ITEM(record, i, value)
    return record


def quick(type kind):
    """A decorator for a `NamedTuple` of which many are made."""
    if kind.__base__ is not tuple:
        raise TypeError(f"{kind.__name__} is not itself a named tuple")
    # From 3.14 a tuple also keeps its hash, which only Python's own constructor sets up.
    if PY_VERSION_HEX >= 0x030E0000:
        return kind
    DEFAULTS[kind] = tuple([kind._field_defaults.get(name, REQUIRED) for name in kind._fields])
    (<Class*>kind).tp_vectorcall = <Call>make
    return kind
