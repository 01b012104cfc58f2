"""Raises a curve's ceiling without adding a piece."""

from lpdc.domain import Curve


def extended_to(curve: Curve, top: float) -> Curve:
    """The curve with its last piece drawn out until it reaches `top`."""
    if top <= curve.ceiling or not curve.rising_pieces():
        return curve
    intercept, slope = curve.rising_pieces()[-1]
    return Curve((*curve.experience[:-1], (top - intercept) / slope), (*curve.efficiency[:-1], top))
