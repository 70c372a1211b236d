"""A case as the plain data of its files, which can be drawn, cut down and written out."""

import csv
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import tomli_w

from advisor.hil.suite import Case, load_suite
from firmware_sim.board.pinout import REFERENCE, Pinout
from firmware_sim.board.rig import NOT_ON_PINS

Keys: TypeAlias = dict[str, Any]


class CaseDraft(NamedTuple):
    name: str
    line: list[Keys]
    """The rows of its table. Empty if the scenario names a line that exists."""
    train: Keys
    """Empty if the scenario names a train that exists."""
    scenario: Keys
    case: Keys

    def write(self, folder: Path, comment: str = "") -> Path:
        """Returns the suite's file."""
        folder.mkdir(parents=True, exist_ok=True)
        scenario = {"format": 1, **self.scenario}
        if self.line:
            scenario["line"] = "line.csv"
            with (folder / "line.csv").open("w", encoding="utf-8", newline="") as file:
                file.write("# A synthetic line, drawn at random.\n")
                table = csv.DictWriter(file, list({key: 0 for row in self.line for key in row}))
                table.writeheader()
                table.writerows(self.line)
        if self.train:
            scenario["train"] = "train.toml"
            _write(folder / "train.toml", {"format": 1, **self.train}, "A synthetic train.")
        _write(folder / "scenario.toml", scenario)
        case = {"name": self.name, "scenario": "scenario.toml", **self.case}
        return _write(folder / "suite.toml", {"format": 1, "case": [case]}, comment)

    def on_a_board(self) -> "CaseDraft":
        """The same run with a wheel for its sensor, and without what cannot happen on pins."""
        left_out = ("rate_hz", "tunnels_km", "join_km", "join_kmh")
        case = {key: value for key, value in self.case.items() if key not in left_out}
        faults = [fault for fault in case["faults"] if not fault.startswith(NOT_ON_PINS)]
        return self._replace(case=case | {"sensor": "wheel", "faults": faults})

    def loaded(self, folder: Path, pinout: Pinout = REFERENCE) -> Case:
        """By way of its files, so that a failure that is written out is the very same run."""
        return load_suite(self.write(folder), pinout)[0]


def _write(path: Path, keys: Keys, comment: str = "") -> Path:
    comments = "".join(f"# {line}\n" for line in comment.splitlines())
    path.write_text(comments + tomli_w.dumps(keys), encoding="utf-8")
    return path
