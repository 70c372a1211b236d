"""Chooses a built-in train for a line, or says what is wrong with the one given."""

from advisor.base.errors import warn
from advisor.base.units import KM, KMH
from advisor.importing.draft import LineDraft
from advisor.importing.systems import RELUCTANCE, System, system_of
from advisor.model.train import Train

COASTED_GAP = 200.0
"""Metres with no supply that an electric train coasts over. Most are a crossover's wrong tag."""
TRAM_SPEED, TRAM_SPACING = 80 * KMH, 900.0
"""A line of no known system is a tram's if it is no faster, and its stops no further apart."""


def suitable_train(draft: LineDraft) -> tuple[str, str]:
    """A built-in's name, and why it suits."""
    if gaps := _without_supply(draft):
        warn(f"{gaps}, so the train is a diesel. Give another with --train.")
        return "udd450", "the line is not electrified throughout"
    is_slow = draft.limit.values.max() <= TRAM_SPEED + KMH
    if draft.system is None:
        stops = len(draft.stations)
        if is_slow and stops > 3 and draft.alignment.length < TRAM_SPACING * (stops - 1):
            return "tram", "the line is slow, and its stops are close"
        return "emu160", "nothing says what kind of line it is"
    why = f"it runs on {draft.system} track"
    if draft.system is System.MAIN_LINE:
        return "emu160", why
    # Feeds and maps call anything from a streetcar to a suburban railway light rail.
    is_tram = is_slow and draft.system not in (System.METRO, System.MONORAIL)
    return "tram" if is_tram else "metro", why


def warn_of_misfit(draft: LineDraft, train: Train) -> None:
    if not train.is_diesel and (gaps := _without_supply(draft)):
        warn(f"{gaps}, and {train.name} is electric. Give a diesel with --train, such as udd450.")
    own = system_of(train)
    if draft.system and train.category and RELUCTANCE[own].get(draft.system, 9) > 2:
        warn(f"{train.name} is a {own} train, on {draft.system} track. Check --train.")


def _without_supply(draft: LineDraft) -> str:
    spans = draft.unwired.spans(draft.alignment.length)
    if not (gaps := [(start, end) for start, end, _ in spans if end - start > COASTED_GAP]):
        return ""
    total = sum(end - start for start, end in gaps)
    return f"{total / KM:.1f} km of the route are not electrified, from km {gaps[0][0] / KM:.1f}"
