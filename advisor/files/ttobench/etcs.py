"""TTOBench's `ETCS braking data`: a train's own rates, and a track's national values."""

from advisor.files.core import limits
from advisor.files.core.bands import bands_of
from advisor.files.core.document import Section
from advisor.files.ttobench.parse import UNITS_FOR, quantity, rows_of, unit_in_si
from advisor.model.etcs import Bands, BrakeModel, BrakePosition, EtcsData, NationalValues

KEY = "ETCS braking data"


def read_etcs(root: Section) -> EtcsData | None:
    if KEY not in root:
        return None
    data = root.section(KEY)
    model = BrakeModel(
        _rates(data.section("A_brake_emergency")),
        _rates(data.section("A_brake_service")),
        quantity(data, "T_be", limits.BUILD_UP),
        quantity(data, "T_bs", limits.BUILD_UP),
        Bands.constant(quantity(data, "K_dry_rst", limits.GUARANTEE)),
        Bands.constant(quantity(data, "K_wet_rst", limits.GUARANTEE)),
    )
    # The format has no brake position. With own rates it only picks the cap on slippery rail.
    return EtcsData(
        BrakePosition.PASSENGER_P,
        model,
        traction_cut_off=quantity(data, "T_traction", limits.BUILD_UP, 0.0),
        under_reading=quantity(data, "v_uncertainty", limits.SPEED_ERROR, 0.0),
    )


def read_national_values(root: Section) -> NationalValues | None:
    if KEY not in root:
        return None
    data, usual = root.section(KEY), NationalValues()
    return usual._replace(
        kt=quantity(data, "Kt_int", limits.CORRECTION, usual.kt),
        available_adhesion=quantity(data, "M_NVAVADH", limits.SHARE, usual.available_adhesion),
    )


def _rates(field: Section) -> Bands:
    """Each row is the speed where a rate starts, and the rate, which some files make negative."""
    units = field.section("units")
    speed = unit_in_si(units, "velocity", UNITS_FOR["km/h"])
    rate = unit_in_si(units, "deceleration", UNITS_FOR["m/s²"])
    starts, values = [], []
    for key, row in rows_of(field, 2, "2 values, the speed first"):
        start, value = (field.as_float(cell, key) for cell in row)
        starts.append(field.checked(start * speed, limits.SPEED, key))
        values.append(field.checked(abs(value) * rate, limits.ACCELERATION, key))
    return bands_of(field, tuple(starts), tuple(values), "values")
