"""`advisor` alone: the start screen."""

from dataclasses import replace
from functools import partial

from advisor.base.errors import InputError
from advisor.cab.app import CabApp
from advisor.cab.screens.start import Choices, Menu
from advisor.cli import training
from advisor.cli.screen import run_screen
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import assemble, built_in_names, load_scenario
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.training.exercise import Exercise
from advisor.training.keeper import Keeper
from advisor.training.mode import Mode
from advisor.words.language import use_language
from advisor.words.measures import Units, use_units


def open_start_screen(language: str | None, units: Units, bell: bool) -> None:
    training.need_terminal("`advisor --help` lists the commands that run without one.")
    use_language(language)
    use_units(units)
    app = CabApp(menu(units), bell=bell)
    run_screen(app)
    if app.last_run:
        training.print_debrief(app.last_run.debrief, as_json=False, after_cab=True)
        training.report_warnings(app.last_run)


def menu(units: Units = Units.METRIC) -> Menu:
    scenarios = {name: load_scenario(name) for name in built_in_names("scenario")}
    return Menu(scenarios, built_in_names("train"), training.login_name(), partial(_start, units))


def simulated_exercise(scenario: Scenario, trainee: str, mode: Mode) -> Exercise:
    """On the built-in train, with no keeper yet."""
    advisor, driver = Advisor(scenario), None
    if advisor.problems:
        raise InputError(advisor.problems[0].message)
    if mode is Mode.DEMO:
        driver = scripted_driver("follow", advisor.scenario, 0, None)
        trainee = f"{trainee} (follow)" if trainee else "follow"
    session = simulated_session(advisor, driver, 0)
    return Exercise(session, training.header_of(session, trainee, mode, None))


def _start(units: Units, choices: Choices) -> Exercise:
    train, rail = choices.train or None, choices.rail or None
    scenario = replace(assemble(scenario=choices.scenario, train=train, rail=rail), units=units)
    trainee = "" if choices.mode is Mode.DEMO else choices.trainee
    exercise = simulated_exercise(scenario, trainee, choices.mode)
    exercise.keep(Keeper(exercise.header, None))
    return exercise
