"""The train that a journey describes, and what the journey asks of any train that runs it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advisor.base.errors import InputError
from advisor.base.units import GRAVITY, KMH, KW, PER_MILLE
from advisor.files.core import limits
from advisor.files.core.limits import Range
from advisor.files.core.source import Source
from advisor.files.core.unread import note_unread
from advisor.files.sfera.consist import TYPES, Formation
from advisor.files.sfera.element import Node
from advisor.model.etcs import BrakePosition, EtcsData, check_conversion
from advisor.model.freight import made_of
from advisor.model.train import Brakes, Effort, Energy, Resistance, Train, Vehicle

_POSITIONS = dict(zip(TYPES, BrakePosition, strict=True))
_NEWTONS, _WATTS = Range(0, 5e7, "N"), Range(0, 1e8, "W")
_PERCENT = Range(1, 100, "%", 0.01)
# What stands where the file is silent. All are assumptions.
_RESISTANCE = (2 * PER_MILLE, 0.0, 0.0004 * PER_MILLE / KMH**2)
_ROTATING_FACTOR, _SERVICE_RATE = 1.06, 0.5
_ELECTRIC, _DIESEL = 0.8, 0.33


def own_train(consists: list[Formation]) -> Train | None:
    """As it starts, if the file gives its weight, length, top speed and tractive effort."""
    _, reference, features, top_speed, length, *_ = consists[0]
    if not (reference and features and top_speed and length):
        return None
    is_weighed = reference.has("trainWeight") or features.has("trainWeight")
    if not is_weighed or features.element.find("TractionForceCurve") is None:
        return None
    masses = [node.optional("trainWeight", limits.MASS) for node in (reference, features)]
    mass = next(filter(None, masses))
    factor = features.optional("rotatingMassFactor", Range(0, 2)) or _ROTATING_FACTOR
    # Writers differ on whether the factor includes the 1.
    factor += factor < 1
    terms = [features.optional(f"rolloutCoefficient{term}", _NEWTONS) for term in "ABC"]
    resistance = Resistance(*(term or 0.0 for term in terms))
    if not any(terms):
        features.warn("it has no running resistance, so a usual one is assumed.")
        resistance = Resistance(*(share * mass * GRAVITY for share in _RESISTANCE))
    comfortable = features.optional("comfortableAcceleration", limits.ACCELERATION) or math.inf
    traction = _traction(features, comfortable * mass * factor + resistance.a)
    regenerative = _regenerative(features)
    name = features.get("displayName", "rollingStockType") or "the journey's own"
    vehicle = Vehicle(name, mass, length, resistance, factor, mass, traction, regenerative)
    is_diesel = features.first("Diesel") and not features.first("Electrical")
    return Train(
        name,
        (vehicle,),
        max(consist.top_speed or top_speed for consist in consists),
        _brakes(features, mass * factor),
        _DIESEL if is_diesel else _ELECTRIC,
        _ELECTRIC if regenerative and not is_diesel else 0.0,
        energy=Energy.DIESEL if is_diesel else Energy.ELECTRIC,
    )


def _curve(curve: Node, force: str) -> Effort:
    points = sorted(
        (point.number("speed", limits.SPEED), point.number(force, _NEWTONS))
        for point in curve.all(f"{curve.tag}DataPoint")
    )
    if not any(force for _, force in points):
        raise curve.error("it has no point with a force. Add them.")
    speeds, forces = zip(*points, strict=True)
    return Effort(speeds, forces)


def _traction(features: Node, most: float) -> Effort:
    """Of several curves, the lowest at each speed."""
    curves = [_curve(node, "tractionForce") for node in features.all("TractionForceCurve")]
    speeds = np.unique(np.concatenate([curve.speeds for curve in curves]))
    kinds = features.all("TFC_TractionType")
    share = min((n.optional("remainingEnginePower", _PERCENT) or 1.0 for n in kinds), default=1.0)
    forces = np.minimum(share * np.min([curve.at(speeds) for curve in curves], axis=0), most)
    power = (features.first("Engine") or features).optional("enginePower", _WATTS)
    return Effort(tuple(speeds.tolist()), tuple(forces.tolist()), power or math.inf)


def _regenerative(features: Node) -> Effort | None:
    force = features.optional("maximumRegenerativeForce", _NEWTONS)
    if not force:
        return None
    power = features.optional("maximumRegenerativeBraking", _WATTS)
    return Effort((0.0,), (force,), power or math.inf)


def _brakes(features: Node, inertia: float) -> Brakes:
    """The model has one rate, so a curve gives its weakest. No emergency rate is given."""
    rates = [features.optional("comfortableBraking", limits.ACCELERATION)]
    for node in features.all("BrakingForceCurve"):
        rates.append(min(filter(None, _curve(node, "brakingForce").forces)) / inertia)
        # The weakest holds whatever the supply, the protection system or the rail.
        for part in node.all("BFC_TractionType", "ATP_System_Identifier"):
            part.settle()
        node.get("highest_BFC_AdhesionRate")
    if not (given := list(filter(None, rates))):
        features.warn(f"it has no braking rate, so {_SERVICE_RATE} m/s² is assumed.")
    service = min(given, default=_SERVICE_RATE)
    if not limits.ACCELERATION.admits(service):
        raise features.error(f"as its braking rate, {limits.ACCELERATION.complaint(service)}")
    build_up = features.seconds("brakingReactionTime", limits.BUILD_UP) or 0.0
    return Brakes(service, max(given, default=service), build_up)


class Demands(NamedTuple):
    """What holds for whichever train runs the journey. Each only ever holds a train back."""

    source: Source
    own: Train | None
    top_speed: float
    length: float
    etcs: EtcsData | None
    supply: float
    """The most watts that may be drawn."""

    def fitted(self, train: Train) -> Train:
        if self.own and train is not self.own:
            self.source.warn(
                f"its own train's weight and forces give way to those of {train.name}."
            )
        stretch = max(self.length / train.length, 1.0) if train.length else 1.0
        share = self._share_of_power(train)
        vehicles = tuple(_fitted(v, stretch, share, train.top_speed) for v in train.vehicles)
        if self.length and not train.length:
            vehicles = (replace(vehicles[0], length=self.length), *vehicles[1:])
        train = made_of(train, vehicles) if stretch > 1 else replace(train, vehicles=vehicles)
        return self._supervised(replace(train, top_speed=min(train.top_speed, self.top_speed)))

    def _share_of_power(self, train: Train) -> float:
        """A train has one effort all the way, so the lowest current limit holds everywhere."""
        allowed = self.supply * train.efficiency
        power = sum(_power(v.traction, train.top_speed) for v in train.vehicles if v.traction)
        if train.is_diesel or power <= allowed:
            return 1.0
        self.source.warn(
            f"its lowest current limit leaves {allowed / KW:.0f} kW at the wheel, "
            "and the train is held to that all the way."
        )
        return allowed / power

    def _supervised(self, train: Train) -> Train:
        etcs = self.etcs
        if etcs is None or not isinstance(etcs.brake, float):
            return train
        if train.etcs is not None:
            if (train.etcs.position, train.etcs.brake) != (etcs.position, etcs.brake):
                what = f"the brake percentage, as {train.name} has ETCS data of its own"
                note_unread(self.source, what, may_restrict=True)
            return train
        try:
            check_conversion(etcs.position, etcs.brake, train.length, train.top_speed)
        except InputError:
            what = "the brake percentage, as the ETCS conversion model does not hold for this train"
            note_unread(self.source, what, may_restrict=True)
            return train
        return replace(train, etcs=etcs)


def demands_of(source: Source, consists: list[Formation], supply: float) -> Demands:
    """Of a train that changes on the way: its greatest length, and its weakest brakes."""
    braked = [(c.brake_percent, c.type) for c in consists if c.brake_percent and c.type]
    for consist in consists:
        if consist.brake_percent and not consist.type and consist.features:
            what = "the brake percentage as a braking rate, since 'NC_Train' is not given"
            consist.features.remark(what, may_restrict=True)
    return Demands(
        source,
        own_train(consists),
        max(consist.top_speed or math.inf for consist in consists),
        max(consist.length or 0.0 for consist in consists),
        EtcsData(_POSITIONS[min(braked)[1]], min(braked)[0]) if braked else None,
        supply,
    )


def _power(effort: Effort, top_speed: float) -> float:
    speeds = np.linspace(0, top_speed, 200)
    return float((effort.at(speeds) * speeds).max())


def _fitted(vehicle: Vehicle, stretch: float, share: float, top_speed: float) -> Vehicle:
    traction = vehicle.traction
    if traction and share < 1:
        traction = replace(traction, power=share * _power(traction, top_speed))
    empty = vehicle.empty and _fitted(vehicle.empty, stretch, share, top_speed)
    return replace(vehicle, length=vehicle.length * stretch, traction=traction, empty=empty)
