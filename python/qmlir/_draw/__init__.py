"""`qmlir.draw`."""

from __future__ import annotations

from .._errors import CompileError, UsageError
from .._frontends import load
from .._pipelines import normalize
from .._program import Program
from .._sources import Path
from . import svg, text
from .charts import counts_html, histogram_svg
from .diagram import lay_out
from .reader import read

__all__ = ["counts_html", "draw", "histogram_svg"]

_PAINTERS = {"text": (text.paint, 80), "svg": (svg.paint, 120)}
MOST_OPERATIONS = 500


def draw(
    program: Program | Path,
    format: str = "text",
    *,
    width: int | None = None,
    inline: bool = False,
    max_operations: int = MOST_OPERATIONS,
) -> str:
    """Return a picture of `program`, which may also be a file's path.

    Args:
        format: "text" or "svg".
        width: the characters after which it is folded; 80 for text and 120 for SVG.
        inline: draw what the called circuits do, instead of a box for each call.
        max_operations: where the picture of a long program ends.
    """
    if format not in _PAINTERS:
        raise UsageError(f"a picture is text or svg, not {format!r}")
    paint, usual = _PAINTERS[format]
    if width is not None and width < 30:
        raise UsageError(f"the width is at least 30, not {width}")
    if max_operations < 1:
        raise UsageError(f"the number of operations is at least 1, not {max_operations}")
    program = program if isinstance(program, Program) else load(program)
    program._verify_if_shared()
    if inline or program._is_shared or not program._is_flat:
        program = program._copy()
        program._run(normalize(program))
        program._run(["lower-affine", *["inline-circuits"] * inline])
    try:
        return paint(lay_out(read(program, max_operations), width or usual))
    except RecursionError:
        raise CompileError("this is nested too deeply to draw", program._sources.name) from None
