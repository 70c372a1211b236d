"""`advisor plan`: the driver's sheet for a run."""

import time
from pathlib import Path

import click

from advisor.base.units import KMH
from advisor.cli import options
from advisor.cli.output import fail, print_result, write_file, write_plot
from advisor.console.options import POST_TYPE
from advisor.model.scenario import Scenario
from advisor.predict.planner import plan
from advisor.report.plan_data import plan_json, profile_csv
from advisor.report.sheet import sheet


@click.command("plan")
@options.scenario_options
@click.option(
    "--start-km",
    "start_post",
    type=POST_TYPE,
    metavar="KM",
    help="Start at this post, not at a stop.",
)
@click.option(
    "--start-speed", type=options.SPEED_TYPE, metavar="KMH", help="Default: at rest, from a stop."
)
@click.option(
    "--end-speed", type=options.SPEED_TYPE, default=0, metavar="KMH", help="Default: at rest."
)
@click.option(
    "--brake-share",
    type=options.SHARE_TYPE,
    default=1,
    metavar="SHARE",
    help="The part of the service brake that the plan may use. Default: 1.",
)
@click.option("--ideal", is_flag=True, help="The optimum, however hard it is to drive.")
@click.option("--profile", type=options.OUTPUT, help="Write the speed by position as CSV.")
@options.plot_option
@options.json_option
def command(
    scenario: Scenario,
    start_post: float | None,
    start_speed: float | None,
    end_speed: float,
    brake_share: float,
    ideal: bool,
    profile: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Print where to power, hold, coast and brake for the least energy.

    SCENARIO is a built-in name or a file. Default: regional. A run that cannot be made exits
    with 1, after printing the best that can be done.

    \b
    Example:
      advisor plan regional --from Ribeira --to Castelo --margin 8
    """
    position = None if start_post is None else scenario.line.posts.checked(start_post)
    if scenario.cab_times and position is None:
        from advisor.onboard.journey.booking import with_cab_times

        scenario = with_cab_times(scenario)
    started = time.perf_counter()
    result = plan(
        scenario,
        ideal=ideal,
        brake_share=brake_share,
        start_position=position,
        start_speed=start_speed and start_speed * KMH,
        end_speed=end_speed * KMH,
    )
    solve_time = time.perf_counter() - started
    if profile:
        write_file(profile, profile_csv(result))
    if plot:
        from advisor.report.profiles import plan_figure

        write_plot(plot, plan_figure(scenario, result))
    run = scenario if position is None else scenario.starting_at(position)
    print_result(plan_json(scenario, result, solve_time), sheet(run, result), as_json)
    fail(problem.message for problem in result.problems)
