"""A TOML train's `[etcs]`, and a TOML scenario's `national_values`."""

import math

from advisor.files.core import limits
from advisor.files.core.bands import bands_of
from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.model.etcs import (
    Bands,
    BrakeModel,
    BrakePosition,
    EtcsData,
    NationalValues,
    check_conversion,
)

_BANDED = ("emergency_ms2", "service_ms2", "kdry", "kwet")
_OWN_KEYS = (*_BANDED, "speed_kmh", "emergency_build_up_s", "service_build_up_s")
_ETCS_KEYS = (
    *("position", "brake_percent", *_OWN_KEYS, "traction_cut_off_s", "service_brake_command"),
    *("traction_cut_off_command", "adhesion_free_brake", "rotating_mass_percent"),
    "speed_error_percent",
)
_NATIONAL_KEYS = (
    *("kv", "kv_speed_kmh", "kr", "kr_length_m", "kt", "available_adhesion"),
    *("reduced_adhesion_ms2", "release_speed_kmh", "service_brake", "speed_error_compensated"),
)


def etcs_of(entry: Section, length: float, top_speed: float) -> EtcsData:
    entry.allow(_ETCS_KEYS)
    position = BrakePosition(entry.choice("position", list(BrakePosition)))
    rotating = "rotating_mass_percent"
    is_converted = "brake_percent" in entry
    return EtcsData(
        position,
        _percentage(entry, position, length, top_speed) if is_converted else _own_rates(entry),
        traction_cut_off=entry.number("traction_cut_off_s", limits.BUILD_UP, default=0.0),
        service_brake_command=entry.flag("service_brake_command", default=True),
        traction_cut_off_command=entry.flag("traction_cut_off_command"),
        adhesion_free_brake=entry.flag("adhesion_free_brake"),
        rotating_mass=entry.number(rotating, limits.ROTATING_MASS) if rotating in entry else None,
        under_reading=entry.number("speed_error_percent", limits.SPEED_ERROR, default=0.0),
    )


def national_values_of(entry: Section, usual: NationalValues) -> NationalValues:
    """`usual` stands where a key is left out."""
    entry.allow(_NATIONAL_KEYS)
    for starts, key in (("kv_speed_kmh", "kv"), ("kr_length_m", "kr")):
        _need_a_list(entry, starts, key)

    def factor(key: str, starts_key: str, starts: Range, default: Bands) -> Bands:
        return (
            _bands(entry, key, limits.CORRECTION, starts_key, starts) if key in entry else default
        )

    caps, key = usual.reduced_adhesion, "reduced_adhesion_ms2"
    if key in entry and len(caps := entry.numbers(key, limits.ACCELERATION)) != 3:
        message = "give three rates: passenger with an adhesion-free brake, without, and freight."
        raise entry.error(message, key)
    return NationalValues(
        factor("kv", "kv_speed_kmh", limits.SPEED, usual.kv),
        factor("kr", "kr_length_m", limits.VEHICLE_LENGTH, usual.kr),
        entry.number("kt", limits.CORRECTION, usual.kt),
        entry.number("available_adhesion", limits.SHARE, usual.available_adhesion),
        caps,
        entry.number("release_speed_kmh", limits.SPEED, usual.release_speed),
        entry.flag("service_brake", usual.service_brake),
        entry.flag("speed_error_compensated", usual.speed_error_compensated),
    )


def _percentage(entry: Section, position: BrakePosition, length: float, top_speed: float) -> float:
    for key in _OWN_KEYS:
        if key in entry:
            raise entry.error("it does not go with 'brake_percent'. Remove one of them.", key)
    percent = entry.number("brake_percent", Range(-math.inf, math.inf))
    with entry.blaming("brake_percent"):
        check_conversion(position, percent, length, top_speed)
    return percent


def _own_rates(entry: Section) -> BrakeModel:
    if not any(key in entry for key in _OWN_KEYS):
        raise entry.error("give 'brake_percent', or the train's own rates from 'emergency_ms2' on.")
    _need_a_list(entry, "speed_kmh", *_BANDED)
    ranges = (limits.ACCELERATION, limits.ACCELERATION, limits.GUARANTEE, limits.GUARANTEE)
    emergency, service, kdry, kwet = (
        _bands(entry, key, within, "speed_kmh", limits.SPEED)
        for key, within in zip(_BANDED, ranges, strict=True)
    )
    return BrakeModel(
        emergency,
        service,
        entry.number("emergency_build_up_s", limits.BUILD_UP),
        entry.number("service_build_up_s", limits.BUILD_UP),
        kdry,
        kwet,
    )


def _need_a_list(entry: Section, starts_key: str, *keys: str) -> None:
    if starts_key in entry and not any(
        k in entry and isinstance(entry.value(k), list) for k in keys
    ):
        message = f"nothing is given in these bands. Make '{keys[0]}' a list, or remove this."
        raise entry.error(message, starts_key)


def _bands(entry: Section, key: str, within: Range, starts_key: str, starts_within: Range) -> Bands:
    """One number, or a list with a value for each start."""
    if not isinstance(entry.value(key), list):
        return Bands.constant(entry.number(key, within))
    starts, values = entry.numbers(starts_key, starts_within), entry.numbers(key, within)
    if len(starts) != len(values):
        message = f"give {len(starts)} values, one for each of '{starts_key}', not {len(values)}."
        raise entry.error(message, key)
    return bands_of(entry, starts, values, starts_key)
