"""A TTOBench track's tunnels, and a train's resistance in them."""

import math
from collections.abc import Iterator

from advisor.base.steps import Steps
from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import SAME_PLACE, Range
from advisor.files.ttobench.parse import RESISTANCE_UNITS, UNITS_FOR, rows_of, unit_in_si
from advisor.model.train import Resistance, Train


def read_tunnel_areas(root: Section, length: float) -> Steps:
    tunnels = []
    if "tunnels" in root:
        field, end = root.section("tunnels"), 0.0
        columns = {
            "position": UNITS_FOR["m"],
            "length": UNITS_FOR["m"],
            "cross section": UNITS_FOR["m²"],
        }
        for key, (start, metres, area) in _rows(field, columns):
            if not (end - SAME_PLACE < start < length and 0 <= metres < math.inf):
                message = (
                    "a tunnel needs a length, and must start on the track after the last ends."
                )
                raise field.error(message, key)
            end = start + metres
            # The format's word for the open air is an infinite cross-section.
            if area != math.inf:
                tunnels.append((start, end, field.checked(area, limits.TUNNEL_AREA, key)))
    return Steps.covering(tunnels, length)


def read_tunnel_factors(root: Section, resistance: Resistance) -> tuple[tuple[float, float], ...]:
    """The file gives what each cross-section adds to the square term."""
    if "tunnel resistance" not in root:
        return ()
    if not resistance.c:
        root.leave("tunnel resistance", why="the train has no square term for a tunnel to raise")
        return ()
    field = root.section("tunnel resistance")
    added = Range(0, 100, "times the square term", resistance.c)
    columns = {"cross section": UNITS_FOR["m²"], "coefficient": RESISTANCE_UNITS[2]}
    return tuple(
        (
            field.checked(area, limits.TUNNEL_AREA, key),
            1 + field.checked(coefficient, added, key) / resistance.c,
        )
        for key, (area, coefficient) in _rows(field, columns)
    )


def in_tunnels(root: Section, train: Train) -> Train:
    """The same train, with a word where its resistance in a track's tunnels is a guess."""
    if not train.tunnel_factors:
        root.warn(f"{train.name} gives no resistance in tunnels, so one is assumed.", "tunnels")
    return train


def _rows(
    field: Section, columns: dict[str, dict[str, float]]
) -> Iterator[tuple[str, list[float]]]:
    """Each row in SI, with the key to blame."""
    given = field.section("units")
    units = [unit_in_si(given, name, known) for name, known in columns.items()]
    for key, row in rows_of(field, len(units), ", ".join(columns)):
        cells = (math.inf if cell == "infinity" else field.as_float(cell, key) for cell in row)
        yield key, [cell * unit for cell, unit in zip(cells, units, strict=True)]
