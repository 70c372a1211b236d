"""Eclipse SUMO's train as a plant, and the same train in this model.

SUMO's rail model has no handle, and cannot coast. But it tells what speed a train would have one
step later at full power, and a twin with no traction tells the same of coasting. The handle
takes its share between the two, and SUMO moves the train at that speed.
"""

import math
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import libsumo
import numpy as np
import sumolib

from advisor.base.units import KM, KMH, KN
from advisor.model.line import Line, straight_line
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle

LONGEST_STEP = 0.125
"""Of SUMO, in seconds."""
LEAD = 1 * KM
"""Of track beyond each end of the line: more than any of SUMO's trains is long."""
UNREACHED = 200.0
"""In m/s. At its top speed SUMO's train neither coasts nor pulls, so that is put out of reach."""
GAUGE_FORCE = 100 * KN
"""A known force, to find the inertia, which SUMO does not tell."""
TRAIN = "train"


def version() -> str:
    return str(libsumo.getVersion()[1])


def _network(line: Line, folder: Path) -> Path:
    """One straight edge, with a height at each change of gradient."""
    along = np.array([-LEAD, *line.gradient.starts[1:], line.length + LEAD])
    rises = np.diff(along) * line.gradient.values
    # SUMO measures its track along the slope.
    runs = np.sqrt(np.diff(along) ** 2 - rises**2)
    xs, zs = (np.append(0.0, each.cumsum()) for each in (runs, rises))
    nodes, edges, network = (folder / f"line.{kind}.xml" for kind in ("nod", "edg", "net"))
    nodes.write_text(
        f'<nodes><node id="start" x="0" y="0" z="0"/>'
        f'<node id="end" x="{xs[-1]}" y="0" z="{zs[-1]}"/></nodes>'
    )
    shape = " ".join(f"{x},0,{z}" for x, z in zip(xs, zs, strict=True))
    edges.write_text(
        f'<edges><edge id="line" from="start" to="end" allow="rail" spreadType="center" '
        f'speed="{UNREACHED}" shape="{shape}"/></edges>'
    )
    files = ["--node-files", nodes, "--edge-files", edges, "--output-file", network]
    command = [sumolib.checkBinary("netconvert"), *map(str, files), "--precision", "6"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return network


def _routes(train_type: str, position: float, folder: Path) -> Path:
    def pulling(force: float) -> str:
        table = f'speedTable="0 {UNREACHED}" tractionTable="{force / KN} {force / KN}"'
        return f'maxSpeed="{UNREACHED}" {table}'

    types = {
        "stock": "",
        "powered": f'maxSpeed="{UNREACHED}"',
        "coasting": pulling(0.0),
        "gauge": pulling(GAUGE_FORCE),
    }
    rail = f'vClass="rail" carFollowModel="Rail" trainType="{train_type}"'
    routes = folder / "train.rou.xml"
    routes.write_text(
        "<routes>"
        + "".join(f'<vType id="{name}" {rail} {changes}/>' for name, changes in types.items())
        + f'<vehicle id="{TRAIN}" type="powered" depart="0" departPos="{LEAD + position}" '
        'departSpeed="0"><route edges="line"/></vehicle></routes>'
    )
    return routes


@contextmanager
def _simulation(line: Line, train_type: str, position: float, step: float) -> Iterator[None]:
    """With the train standing at `position`. A process can hold only one at a time."""
    with TemporaryDirectory() as name:
        network, routes = _network(line, Path(name)), _routes(train_type, position, Path(name))
        files = ["--net-file", str(network), "--route-files", str(routes)]
        options = ["--step-length", str(step), "--time-to-teleport", "-1", "--no-step-log"]
        libsumo.start(["sumo", *files, *options])
        try:
            libsumo.simulationStep()
            # SUMO's own driver is to keep his hands off.
            libsumo.vehicle.setSpeedMode(TRAIN, 0)
            yield
        finally:
            libsumo.close()


def _acceleration(vehicle_type: str, speed: float) -> float:
    """At that type's full power, where the train is now, with nothing ahead of it."""
    libsumo.vehicle.setType(TRAIN, vehicle_type)
    gained = libsumo.vehicle.getFollowSpeed(TRAIN, speed, 1e6, 0.0, 1.0) - speed
    return float(gained / libsumo.simulation.getDeltaT())


def _inertia() -> float:
    return GAUGE_FORCE / (_acceleration("gauge", 0.0) - _acceleration("coasting", 0.0))


def matching_train(train_type: str) -> Train:
    """Measured on SUMO's level track. Its energy is the work of traction at the wheel, since SUMO
    gives a train no losses, regeneration or auxiliaries."""
    with _simulation(straight_line(LEAD, 0.0, UNREACHED), train_type, 0.0, LONGEST_STEP):
        stock, inertia = libsumo.vehicletype, _inertia()
        mass, length = stock.getMass("stock"), stock.getLength("stock")
        brakes = Brakes(stock.getDecel("stock"), stock.getEmergencyDecel("stock"))
        top_speed = stock.getMaxSpeed("stock")
        speeds = np.arange(0.0, top_speed + KMH, 5 * KMH)
        powered, coasting = (
            inertia * np.array([_acceleration(name, speed) for speed in speeds])
            for name in ("powered", "coasting")
        )
    # SUMO's resistance is a table, and ours a parabola.
    resistance = Resistance(*np.polynomial.polynomial.polyfit(speeds, -coasting, 2).tolist())
    traction = Effort(tuple(speeds.tolist()), tuple((powered - coasting).tolist()))
    # SUMO knows no adhesion. With every axle driven, ours does not bind either.
    whole = Vehicle(train_type, mass, length, resistance, inertia / mass, mass, traction)
    return Train(train_type, (whole,), top_speed, brakes, efficiency=1.0)


class SumoPlant:
    """What `Firmware` asks of a plant. It takes nothing from the matching train."""

    def __init__(self, position: float) -> None:
        self.position, self.speed, self.energy = position, 0.0, 0.0
        self._inertia, self._step = _inertia(), libsumo.simulation.getDeltaT()
        self._service = libsumo.vehicletype.getDecel("stock")
        self._emergency = libsumo.vehicletype.getEmergencyDecel("stock")

    @classmethod
    @contextmanager
    def on(
        cls, line: Line, train_type: str, position: float, period: float
    ) -> Iterator["SumoPlant"]:
        """`period` is the time from one report to the next."""
        with _simulation(line, train_type, position, period / math.ceil(period / LONGEST_STEP)):
            yield cls(position)

    def step(self, dt: float, handle: float, emergency: bool = False) -> None:
        steps = round(dt / self._step)
        if not math.isclose(steps * self._step, dt):
            raise ValueError(f"a step of {dt} s is no multiple of SUMO's {self._step} s")
        power = 0.0 if emergency else max(handle, 0.0)
        # As in SUMO's own braking, the rate adds to what resistance and gradient do.
        brake = self._emergency if emergency else max(-handle, 0.0) * self._service
        for _ in range(steps):
            coasting = _acceleration("coasting", self.speed)
            traction = power and power * (_acceleration("powered", self.speed) - coasting)
            # SUMO's train cannot roll back.
            speed = max(self.speed + (coasting + traction - brake) * self._step, 0.0)
            libsumo.vehicle.setSpeed(TRAIN, speed)
            libsumo.simulationStep()
            position = libsumo.vehicle.getLanePosition(TRAIN) - LEAD
            self.energy += self._inertia * traction * (position - self.position)
            self.position, self.speed = position, libsumo.vehicle.getSpeed(TRAIN)
