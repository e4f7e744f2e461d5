"""The comparison as one HTML file that needs nothing else."""

import base64
import io
import warnings
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from tailswap_daemon.compare.plots import cost_figure, phase_figure, progress_figure
from tailswap_daemon.compare.runs import Run
from tailswap_daemon.compare.tables import ResultTable


def page(runs: Sequence[Run], tables: Sequence[ResultTable], conditions: str) -> str:
    solved = any(run.trace for run in runs)
    figures = [draw(runs) for draw in (progress_figure, cost_figure, phase_figure) if solved]
    environment = Environment(loader=PackageLoader(__package__, "."), autoescape=True)
    return environment.get_template("page.html").render(
        conditions=conditions,
        tables=tables,
        figures=[(figure.get_suptitle(), _svg(figure)) for figure in figures],
    )


def _svg(figure: Figure) -> str:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show such names in full
        figure.savefig(image, format="svg", metadata={"Date": None})
    return base64.b64encode(image.getvalue()).decode()
