"""How much help a trainee gets."""

from enum import StrEnum

from advisor.words.language import later


class Mode(StrEnum):
    GUIDED = later("guided")
    PRACTICE = later("practice")
    EXAM = later("exam")
    DEMO = later("demo")
    ROUTE = later("route")


MEANINGS = {
    Mode.GUIDED: later("full advice"),
    Mode.PRACTICE: later("advice on a key, and after a mistake"),
    Mode.EXAM: later("limits only"),
    Mode.DEMO: later("the train drives itself"),
    Mode.ROUTE: later("no limits or stops ahead"),
}
