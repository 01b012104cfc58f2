"""The tables about learning: curves, and how far to trust them."""

import pandera.polars as pa

_SOURCES = ["given", "stated", "fitted", "pooled"]
_FINDINGS = ["learning", "negligible", "none"]


class Curves(pa.DataFrameModel):
    """The points of each skill's curve, as the plan used them."""

    skill: str = pa.Field(description="The skill.")
    experience: float = pa.Field(ge=0, description="Standard hours; the first point is at 0.")
    efficiency: float = pa.Field(gt=0, le=1, description="Standard hours of output an hour.")


class Experience(pa.DataFrameModel):
    """Own experience and pace at the plan's start. A pair not listed has none, and pace 1."""

    worker: str = pa.Field(description="The worker.")
    skill: str = pa.Field(description="The skill.")
    experience: float = pa.Field(ge=0, description="Standard hours, without transfer.")
    pace: float = pa.Field(
        gt=0, description="Multiplies the curve for this worker. 1 where no difference shows."
    )
    pace_source: str = pa.Field(
        isin=["given", "fitted", "assumed"],
        description="given in experience, fitted from the history, or assumed to be 1.",
    )
    pace_low: float = pa.Field(
        nullable=True, description="Of a fitted pace: the truth is below this one time in ten."
    )
    pace_high: float = pa.Field(
        nullable=True, description="Of a fitted pace: the truth is above this one time in ten."
    )
    pace_error: float = pa.Field(
        nullable=True, description="Of a fitted pace: its standard deviation."
    )
    pace_differs: bool = pa.Field(
        description="The pace is fitted and its range excludes 1, or it is given and is not 1."
    )
    records: int = pa.Field(ge=0, description="The worker's records of this skill in the history.")


class Transfer(pa.DataFrameModel):
    """The shares of experience that count toward another skill, given or fitted."""

    from_skill: str = pa.Field(description="The skill in which the experience was gained.")
    to_skill: str = pa.Field(description="The skill that it helps.")
    share: float = pa.Field(ge=0, description="Hours that count for each hour gained.")
    share_low: float = pa.Field(
        nullable=True, description="Of a fitted share: the truth is below this one time in ten."
    )
    share_high: float = pa.Field(
        nullable=True, description="Of a fitted share: the truth is above this one time in ten."
    )


class Skills(pa.DataFrameModel):
    """Each skill's limit on transfer, given or fitted, and how fast it fades."""

    skill: str = pa.Field(description="The skill.")
    transfer_cap: float = pa.Field(
        ge=0, nullable=True, description="The most hours that other skills can add; empty: any."
    )
    half_life: float = pa.Field(
        gt=0, nullable=True, description="Periods in which experience halves; empty: it stays."
    )


class FitDiagnostics(pa.DataFrameModel):
    """How far to trust each curve. Errors are root mean squares of efficiency, capped at 1."""

    skill: str = pa.Field(description="The skill.")
    source: str = pa.Field(
        isin=_SOURCES,
        description="given in curves, stated in lpdc.toml, fitted from the history, or pooled: "
        "fitted from little history with help from the other skills.",
    )
    finding: str = pa.Field(
        isin=_FINDINGS,
        description="learning, negligible (the curve rises by less than 0.05) or none (flat).",
    )
    records: int = pa.Field(ge=0, description="Records in the history.")
    workers: int = pa.Field(ge=0, description="Workers with records, those who have left too.")
    outliers: int = pa.Field(ge=0, description="Records set aside as gross errors.")
    share_above_one: float = pa.Field(
        nullable=True, description="The share of records with an efficiency above 1."
    )
    pieces: int = pa.Field(ge=0, description="Rising pieces in the curve.")
    start_efficiency: float = pa.Field(description="The curve at no experience.")
    top_efficiency: float = pa.Field(description="The curve at its last point.")
    noise: float = pa.Field(
        nullable=True,
        description="The standard deviation of one record, as a share of its expected output.",
    )
    record_hours: float = pa.Field(nullable=True, description="Clock hours in a mean record.")
    later_records: int = pa.Field(
        ge=0, description="Records held back to measure errors: each worker's last fifth."
    )
    error: float = pa.Field(
        nullable=True, description="The error on the later records of a fit to the earlier ones."
    )
    error_skill_mean: float = pa.Field(nullable=True, description="That of the skill's mean.")
    error_power_law: float = pa.Field(nullable=True, description="That of one power law.")
    error_recent_mean: float = pa.Field(
        nullable=True, description="That of the mean of each worker's last quarter of records."
    )
    linearisation_error: float = pa.Field(
        nullable=True, description="For a stated curve: the most by which the pieces miss it."
    )
    verdict: str = pa.Field(description="All this in words.")


class CurveBands(pa.DataFrameModel):
    """The 80% band around each fitted curve."""

    skill: str = pa.Field(description="The skill.")
    experience: float = pa.Field(ge=0, description="Standard hours.")
    low: float = pa.Field(ge=0, le=1, description="The truth is below this one time in ten.")
    efficiency: float = pa.Field(ge=0, le=1, description="The best estimate.")
    high: float = pa.Field(ge=0, le=1, description="The truth is above this one time in ten.")


class CurvePoints(pa.DataFrameModel):
    """The data under each curve: means of runs of one worker's records, at most 300 a skill."""

    skill: str = pa.Field(description="The skill.")
    worker: str = pa.Field(description="The worker.")
    experience: float = pa.Field(
        ge=0, description="Standard hours at the time, with starting experience and transfer."
    )
    efficiency: float = pa.Field(
        ge=0, description="Mean output an hour, divided by the worker's pace. May be above 1."
    )
    records: int = pa.Field(ge=1, description="Records in the mean.")


FIT_TABLES: dict[str, type[pa.DataFrameModel]] = {
    "curves": Curves,
    "experience": Experience,
    "transfer": Transfer,
    "skills": Skills,
    "fit_diagnostics": FitDiagnostics,
    "curve_bands": CurveBands,
    "curve_points": CurvePoints,
}
