"""TTOBench's `ETCS braking data`: a train's own rates, and a track's national values."""

from advisor.files.core import limits
from advisor.files.core.bands import bands_of
from advisor.files.core.document import Section
from advisor.files.ttobench import parse
from advisor.model.etcs import (
    DEFAULT_NATIONAL_VALUES,
    Bands,
    BrakeModel,
    BrakePosition,
    EtcsData,
    NationalValues,
)

KEY = "ETCS braking data"


def read_etcs(root: Section) -> EtcsData | None:
    if KEY not in root:
        return None
    data = root.section(KEY)
    model = BrakeModel(
        _rates(data.section("A_brake_emergency")),
        _rates(data.section("A_brake_service")),
        parse.quantity(data, "T_be", parse.TTOBENCH_TIMES, limits.BUILD_UP),
        parse.quantity(data, "T_bs", parse.TTOBENCH_TIMES, limits.BUILD_UP),
        Bands.constant(parse.quantity(data, "K_dry_rst", parse.SHARE_UNITS, limits.GUARANTEE)),
        Bands.constant(parse.quantity(data, "K_wet_rst", parse.SHARE_UNITS, limits.GUARANTEE)),
    )
    # The format has no brake position. With own rates it only picks the cap on slippery rail.
    return EtcsData(
        BrakePosition.PASSENGER_P,
        model,
        traction_cut_off=parse.quantity(
            data, "T_traction", parse.TTOBENCH_TIMES, limits.BUILD_UP, 0.0
        ),
        under_reading=parse.quantity(
            data, "v_uncertainty", parse.SHARE_UNITS, limits.SPEED_ERROR, 0.0
        ),
    )


def read_national_values(root: Section) -> NationalValues | None:
    if KEY not in root:
        return None
    data, usual = root.section(KEY), DEFAULT_NATIONAL_VALUES
    return usual._replace(
        kt=parse.quantity(data, "Kt_int", parse.SHARE_UNITS, limits.CORRECTION, usual.kt),
        available_adhesion=parse.quantity(
            data, "M_NVAVADH", parse.SHARE_UNITS, limits.SHARE, usual.available_adhesion
        ),
    )


def _rates(field: Section) -> Bands:
    """Each row is the speed where a rate starts, and the rate, which some files make negative."""
    units = field.section("units")
    speed = parse.unit_in_si(units, "velocity", parse.TTOBENCH_SPEEDS)
    rate = parse.unit_in_si(units, "deceleration", parse.ACCELERATION_UNITS)
    starts, values = [], []
    for number, row in enumerate(field.items("values"), 1):
        key = f"values[{number}]"
        if not isinstance(row, list) or len(row) != 2:
            raise field.error("give a list of 2 values, the speed first.", key)
        start, value = (field.as_float(cell, key) for cell in row)
        starts.append(field.checked(start * speed, limits.SPEED, key))
        values.append(field.checked(abs(value) * rate, limits.ACCELERATION, key))
    return bands_of(field, tuple(starts), tuple(values), "values")
