"""Self-contained pages from the templates beside this file."""

import base64
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from advisor.report import plots


def render(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True
    )
    environment.filters["picture"] = _as_url
    return environment.get_template(template).render(values)


def _as_url(figure: Figure) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(plots.as_bytes(figure, 'svg')).decode()}"
