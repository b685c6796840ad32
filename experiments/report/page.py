"""A report's files: one page that needs nothing else, and each chart as a picture."""

from base64 import b64encode
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from PIL import Image

from experiments.report.content import Report
from experiments.report.drawing import pictures, png
from experiments.results.text import printable


def report_files(report: Report) -> dict[str, str | bytes]:
    """`report.html` and `figures/<key>.png`, by file name."""
    written: dict[str, str | bytes] = {}
    images = {}
    for chart in report.charts:
        titled, wide, narrow = pictures(chart)
        written[f"figures/{chart.key}.png"] = png(titled)
        images[chart.key] = {"wide": _embedded(wide), "narrow": _embedded(narrow)}
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["text"] = printable
    template = files("experiments.report").joinpath("page.html").read_text("utf-8")
    page = environment.from_string(template).render(report=report, images=images)
    return {"report.html": page, **written}


def _embedded(picture: Image.Image) -> dict[str, Any]:
    address = f"data:image/png;base64,{b64encode(png(picture)).decode()}"
    return {"address": address, "width": picture.width, "height": picture.height}
