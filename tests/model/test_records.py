import copy
import pickle
import sys
from typing import NamedTuple

import pytest

from advisor.model.kernels.records import quick


@quick
class Wagon(NamedTuple):
    number: int
    load: object = None
    axles: int = 4


def test_a_quick_tuple_is_an_ordinary_one():
    wagon = Wagon(7, "ore")
    assert (type(wagon), wagon, hash(wagon)) == (Wagon, (7, "ore", 4), hash((7, "ore", 4)))
    assert wagon == Wagon(7, load="ore") == Wagon(*wagon) == Wagon._make(wagon)
    assert wagon == copy.deepcopy(wagon)
    assert wagon._replace(axles=6).axles == 6


def test_the_public_ones_still_pickle_and_take_subclasses():
    from advisor import Sample

    class Stamped(Sample):
        def __new__(cls, position):
            return super().__new__(cls, 12.0, position, 0.0)

    assert pickle.loads(pickle.dumps(Sample(1, 2, 3))) == (1, 2, 3, 0)
    assert (type(Stamped(5)), Stamped(5)) == (Stamped, (12, 5, 0, 0))


@pytest.mark.parametrize(
    ("values", "names", "words"),
    [((), {}, "missing 1"), ((1, 2, 3, 4), {}, "5 were given"), ((1,), {"number": 2}, "multiple")],
)
def test_a_wrong_call_is_refused_in_pythons_words(values, names, words):
    with pytest.raises(TypeError, match=words):
        Wagon(*values, **names)


def test_it_holds_its_values_and_lets_them_go():
    load = object()
    before = sys.getrefcount(load)
    wagons = [Wagon(1, load), Wagon(2, load=load)]
    assert sys.getrefcount(load) == before + 2
    del wagons
    assert sys.getrefcount(load) == before
