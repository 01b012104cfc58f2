"""Colours that stay apart for colour-blind readers: one blue scale and Okabe and Ito's accents."""

import numpy as np

FONT = "Inter, 'Segoe UI', system-ui, -apple-system, 'Liberation Sans', Arial, sans-serif"

INK = "#16202c"
MUTED = "#5b6776"
RULE = "#e3e7ec"
FAINT = "#aeb7c2"
BLUE = "#17599c"
ORANGE = "#e69f00"
GREEN = "#00795a"
VERMILLION = "#c24e00"
PURPLE = "#cc79a7"
GRID = "#c9d0d9"
WINDOW = "#f0f2f5"
IDLE = "#e6e9ee"

# Efficiency, from novice to expert. It is told by lightness alone, so it survives a grey print,
# and dark text can be read on all of it.
SHADE_STOPS = (0.0, 0.55, 0.75, 0.9, 1.0)
SHADES = ("#e9f2fb", "#d3e5f6", "#b3d2ef", "#92bee8", "#6fa8de")


def shade(efficiency: float) -> str:
    channels = zip(*(bytes.fromhex(colour[1:]) for colour in SHADES), strict=True)
    return "#" + bytes(round(np.interp(efficiency, SHADE_STOPS, each)) for each in channels).hex()
