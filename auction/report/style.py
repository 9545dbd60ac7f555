"""Figures that look the same whatever the user's matplotlib settings, and show in a notebook."""

import base64
import html
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure


@contextmanager
def default_style() -> Iterator[None]:
    """Matplotlib's own defaults for a while. The backend is not among the settings it changes."""
    with matplotlib.style.context("default"):
        yield


class Plot(Figure):
    """A figure that needs no pyplot to show in a notebook."""

    def draw(self, renderer: Any) -> None:
        with default_style():  # as ticks and their labels are made only now
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return image_of(self, "png")


class Plots(dict[str, Figure]):
    """Figures by name, all of which a notebook shows."""

    def _repr_html_(self) -> str:
        images = []
        for name, figure in self.items():
            source = "data:image/png;base64," + base64.b64encode(image_of(figure, "png")).decode()
            images.append(f'<img width="400" alt="{html.escape(name)}" src="{source}">')
        return "".join(images)


def image_of(figure: Figure, kind: str) -> bytes:
    """The figure as `png` or `svg`. The same figure gives the same bytes."""
    buffer = io.BytesIO()
    with default_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables still show such names
        metadata = {"Date": None} if kind == "svg" else None
        backend = "svg" if kind == "svg" else "agg"
        figure.savefig(buffer, format=kind, metadata=metadata, backend=backend)
    image = buffer.getvalue()
    if kind == "svg":  # matplotlib's ids are random: number them, so that the bytes repeat
        ids: dict[bytes, bytes] = {}
        image = re.sub(
            rb'(?<=[#"])\w*[0-9a-f]{10}(?=[")])',
            lambda found: ids.setdefault(found[0], b"id%d" % len(ids)),
            image,
        )
    return image
