"""The script that draws the charts: Vega-Embed, with Vega and Vega-Lite."""

import os
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import vl_convert

from lpdc.report.charts.layout import VEGA_LITE

# The credit comes last, so it also shows that a kept copy was written to its end.
_END = "\n// Vega: (c) University of Washington Interactive Data Lab, BSD-3-Clause licence\n"
_NO_CACHE = (OSError, RuntimeError, UnicodeDecodeError)  # no file, no home folder, or damage


def vega_script() -> str:
    """Bundling it takes longer than the rest of a report, so a copy is kept where one can be."""
    with suppress(*_NO_CACHE):
        script = _kept_copy().read_text(encoding="utf-8")
        if script.endswith(_END):
            return script
    script = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;", VEGA_LITE) + _END
    with suppress(*_NO_CACHE):
        _kept_copy().parent.mkdir(parents=True, exist_ok=True)
        _kept_copy().write_text(script, encoding="utf-8")
    return script


def _kept_copy() -> Path:
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return root / "lpdc" / f"vega-lite-{VEGA_LITE}-{version('vl-convert-python')}.js"
