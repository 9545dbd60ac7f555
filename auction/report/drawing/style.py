"""Figures that look the same whatever the user's matplotlib settings, and show in a notebook."""

import base64
import html
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

# An id that ends in ten hex digits, as in `id="..."`, `href="#..."` or `url(#...)`.
_RANDOM_ID = rb'(?<=[#"])\w*[0-9a-f]{10}(?=[")])'


@contextmanager
def default_style() -> Iterator[None]:
    """Use matplotlib's default settings for a while. The backend is left as it is."""
    with matplotlib.style.context("default"):
        yield


class Plot(Figure):
    """A figure that needs no pyplot to show in a notebook."""

    def draw(self, renderer: RendererBase) -> None:
        with default_style():  # as ticks and their labels are made only now
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return image_of(self, "png")


class Plots(dict[str, Figure]):
    """Figures by name, all of which a notebook shows."""

    def _repr_html_(self) -> str:
        """The figures side by side, as a notebook asks for them."""
        images = []
        for name, figure in self.items():
            source = "data:image/png;base64," + base64_image_of(figure, "png")
            images.append(f'<img width="400" alt="{html.escape(name)}" src="{source}">')
        return "".join(images)


def image_of(figure: Figure, kind: str) -> bytes:
    """The figure as `png` or `svg`. The same figure gives the same bytes."""
    buffer = io.BytesIO()
    with default_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables still show such names
        if kind == "svg":
            figure.savefig(buffer, format=kind, metadata={"Date": None}, backend="svg")
            return _with_numbered_ids(buffer.getvalue())
        figure.savefig(buffer, format=kind, backend="agg")
        return buffer.getvalue()


def base64_image_of(figure: Figure, kind: str) -> str:
    """The figure's image as text that a page can hold."""
    return base64.b64encode(image_of(figure, kind)).decode()


def _with_numbered_ids(svg: bytes) -> bytes:
    """An SVG with its ids numbered in order. Matplotlib's are random, and would never repeat."""
    new_ids: dict[bytes, bytes] = {}

    def numbered(match: re.Match[bytes]) -> bytes:
        return new_ids.setdefault(match.group(), b"id%d" % len(new_ids))

    return re.sub(_RANDOM_ID, numbered, svg)
