"""ALTRIOS on its own demo route, and the same route and train in this model."""

import time
from typing import Any, NamedTuple

import altrios

from advisor.base.steps import Steps
from advisor.model.line import Line, Stop
from advisor.model.scenario import Scenario
from advisor.model.timetable import Call, Timetable
from advisor.model.train import Brakes, Effort, Resistance, Train, Vehicle


class Walk(NamedTuple):
    seconds: float
    """Of computing, in the walk alone: routing and dispatch come before it."""
    state: dict[str, Any]


def walk(save_interval: int | None) -> Walk:
    """100 wagons from Minneapolis to Superior, behind a hybrid and a diesel locomotive."""
    root = altrios.resources_root()
    counts = {"Manifest_Loaded": 50, "Manifest_Empty": 50}
    wagons = [altrios.RailVehicle.from_file(root / f"rolling_stock/{name}.yaml") for name in counts]
    locomotives = [altrios.Locomotive.default_hybrid_electric_loco(), altrios.Locomotive.default()]
    builder = altrios.TrainSimBuilder(
        train_id="0",
        origin_id="Minneapolis",
        destination_id="Superior",
        train_config=altrios.TrainConfig(rail_vehicles=wagons, n_cars_by_type=counts),
        loco_con=altrios.Consist(locomotives, save_interval),
    )
    network = altrios.Network.from_file(root / "networks/Taconite-NoBalloon.yaml")
    places = altrios.import_locations(root / "networks/default_locations.csv")
    run = builder.make_speed_limit_train_sim(location_map=places, save_interval=save_interval)
    estimates, _ = altrios.make_est_times(run, network)
    runs = altrios.SpeedLimitTrainSimVec([run])
    path = next(iter(altrios.run_dispatch(network, runs, [estimates], False, False)))
    started = time.perf_counter()
    run.walk_timed_path(network=network, timed_path=path)
    return Walk(time.perf_counter() - started, run.to_pydict())


def as_scenario(state: dict[str, Any]) -> Scenario:
    """The track, mass, length and resistance are ALTRIOS's; effort and brake rate are assumed."""
    path, end, drag = state["path_tpc"], state["state"], state["train_res"]["Strap"]

    def steps(name: str, key: str) -> Steps:
        return Steps.of([row["offset_meters"] for row in path[name]], [r[key] for r in path[name]])

    length, mass = end["offset_meters"], end["mass_static_kilograms"]
    line = Line(
        "Taconite",
        length,
        steps("grades", "res_coeff"),
        steps("curves", "res_coeff"),
        steps("speed_points", "speed_limit_meters_per_second"),
        (Stop("0", 0.0), Stop("1", length)),
        curve_constant=1.0,
    )
    rolling = drag["bearing"]["force_newtons"] + drag["rolling"]["ratio"] * mass * 9.81
    resistance = Resistance(rolling, 0.0, 0.6 * drag["aerodynamic"]["cd_area_square_meters"])
    effort = Effort((0.0,), (1334e3,), 6e6)
    whole = Vehicle("train", mass, end["length_meters"], resistance, 1.035, 400e3, effort)
    train = Train("manifest", (whole,), 20.0, Brakes(0.3, 0.5), 0.35)
    calls = (Call("0", end["length_meters"]), Call("1", length))
    return Scenario("Taconite", line, train, Timetable(calls), margin=0.0)
