"""`advisor new`: files to start from."""

from pathlib import Path

import click

from advisor.cli.options import json_option
from advisor.cli.output import print_json, write_file
from advisor.files.toml.prices import DEFAULT_PRICES
from advisor.model.errors import InputError

_DATA = Path(__file__).parent.parent / "data"


@click.command("new")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default=".")
@json_option
def command(folder: Path, as_json: bool) -> None:
    """Write a commented scenario, line, train, network and prices to edit. Nothing is overwritten.

    \b
    Example:
      advisor new my-line && advisor drive my-line/scenario.toml
    """
    copies = {path: folder / path.name for path in sorted((_DATA / "templates").iterdir())}
    copies[_DATA / "prices" / f"{DEFAULT_PRICES}.toml"] = folder / "prices.toml"
    for path in copies.values():
        if path.exists():
            raise InputError(f"{path} is there already. Give another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    for template, path in copies.items():
        write_file(path, template.read_bytes())
    if as_json:
        print_json({"files": [str(path) for path in copies.values()]})
    else:
        click.echo(f"Wrote {', '.join(map(str, copies.values()))}.")
        click.echo(f"Edit them, then: advisor check {folder / 'scenario.toml'}")
