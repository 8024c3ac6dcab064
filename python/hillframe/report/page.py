"""A self-contained HTML page of tables and plots."""

import base64
import json
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, Literal, NamedTuple

import numpy as np

from hillframe import __version__

Tone = Literal["", "good", "bad"]


class Cell(NamedTuple):
    text: str
    tone: Tone = ""


@dataclass
class Table:
    """Plain text, for a page or a terminal. `numeric` gives the columns to align on the right."""

    headings: list[str]
    rows: list[list[Cell]] = field(default_factory=list)
    numeric: tuple[int, ...] = ()

    def add(self, *cells: Cell | str) -> None:
        self.rows.append([cell if isinstance(cell, Cell) else Cell(cell) for cell in cells])


@dataclass
class Plot:
    """A Plotly figure. `span` is its share of a row of six."""

    title: str
    traces: list[dict[str, Any]]
    layout: dict[str, Any]
    span: int = 6
    height_px: int = 340


@dataclass
class Section:
    title: str
    text: str = ""
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)


@dataclass
class Page:
    title: str
    lead: list[str]
    verdict: Cell | None
    sections: list[Section]
    findings: list[str] = field(default_factory=list)


def _typed_array(values: Any) -> dict[str, str]:
    """Plotly's binary form, a third the size of decimal text."""
    data = np.ascontiguousarray(values, dtype="<f4")
    return {"dtype": "f4", "bdata": base64.b64encode(data.tobytes()).decode()}


def render(page: Page) -> str:
    """Return the page, with Plotly inside it. The template escapes every piece of text."""
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_function"] = json.dumps
    environment.policies["json.dumps_kwargs"] = {"default": _typed_array, "separators": (",", ":")}
    source = resources.files("hillframe.report").joinpath("page.html").read_text(encoding="utf-8")
    template = environment.from_string(source)
    return template.render(page=page, plotly_js=get_plotlyjs(), version=__version__)
