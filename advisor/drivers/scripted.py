"""Puts a style and a pair of hands together."""

import random

from advisor.drivers.follower import REACTION_TIMES, Follower
from advisor.drivers.hands import ByHand
from advisor.drivers.styles import STYLES
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.run.controls import Driver, Hands

DRIVERS = list(STYLES)


def scripted_driver(
    name: str, scenario: Scenario, seed: int, brake_share: float | None, *, by_hand: bool = False
) -> Driver:
    """All have the same hands and reaction time. They differ in the plan they follow.

    `by_hand` gives them a person's hands: the handle's notches, and a glance a second.
    """
    follower = Follower(scenario, random.Random(seed).uniform(*REACTION_TIMES))
    hands: Hands = follower.handle
    if by_hand:
        hands = ByHand(hands, scenario.train).handle
    pacing = STYLES[name]
    coach = (
        None if pacing.is_advised else Advisor(scenario, brake_share=brake_share, _pacing=pacing)
    )
    return Driver(hands, coach, follower.notice)
