"""The kinds of railway that share a map, and a train that suits each."""

from enum import StrEnum

from advisor.model.train import Train


class System(StrEnum):
    """In order of preference, where nothing else tells them apart."""

    MAIN_LINE = "main line"
    LIGHT_RAIL = "light rail"
    METRO = "metro"
    TRAM = "tram"
    MONORAIL = "monorail"
    FUNICULAR = "funicular"


FOREIGN = 10.0
"""The reluctance to take track that is used only by exception, as by a tram-train."""
RELUCTANCE: dict[System, dict[System, float]] = {
    System.MAIN_LINE: {System.MAIN_LINE: 1, System.LIGHT_RAIL: FOREIGN},
    System.LIGHT_RAIL: {
        System.LIGHT_RAIL: 1,
        System.METRO: 1.5,
        System.TRAM: 1.5,
        System.MAIN_LINE: FOREIGN,
    },
    System.METRO: {
        System.METRO: 1,
        System.LIGHT_RAIL: 1.5,
        System.TRAM: FOREIGN,
        System.MAIN_LINE: FOREIGN,
    },
    System.TRAM: {System.TRAM: 1, System.LIGHT_RAIL: 1, System.METRO: 3, System.MAIN_LINE: FOREIGN},
    System.MONORAIL: {System.MONORAIL: 1},
    System.FUNICULAR: {System.FUNICULAR: 1},
}
"""For each system's trains: the track that they may take, and what its time is multiplied by."""
_BY_CATEGORY = {
    "tram": System.TRAM,
    "light_rail": System.LIGHT_RAIL,
    "metro": System.METRO,
    "subway": System.METRO,
}


def kindred(system: System) -> frozenset[System]:
    """Those whose stations are its own. Mappers draw no firm line around light rail."""
    others = RELUCTANCE[system].items()
    return frozenset(other for other, reluctance in others if reluctance < 2)


def system_of(train: Train) -> System:
    return _BY_CATEGORY.get(train.category, System.MAIN_LINE)
