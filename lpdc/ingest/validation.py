"""From a raw case to a valid one, or to every fault that it has."""

from dataclasses import replace
from datetime import date
from typing import Literal

import polars as pl

from lpdc.calendar import USUAL_HOURS_A_DAY, Calendar, public_holidays
from lpdc.ingest import limits
from lpdc.ingest.case import Case, RawCase, RawTable, Tables
from lpdc.ingest.cells.style import Style
from lpdc.ingest.findings import Findings
from lpdc.ingest.parse import parse_table
from lpdc.ingest.tables import history, links, periods, pins, references, skills, tasks
from lpdc.ingest.tables.references import names_in
from lpdc.schemas.columns import Kind, column_specs
from lpdc.schemas.inputs import INPUTS
from lpdc.schemas.settings.horizon import HorizonSettings
from lpdc.schemas.settings.reading import Spelling

Purpose = Literal["plan", "fit"]

_NEEDED = {"plan": ("workers", "tasks"), "fit": ("history",)}
_READ_FOR_FIT = ("workers", "tasks", "history", "curves", "experience", "transfer", "skills")
_DEFINE_THE_SKILLS = {"tasks", "curves", "history", "learning"}
_DECIDE_THE_TABLES = {"imports", "warehouse", "reading"}


def validate(raw: RawCase, as_of: date | None = None, purpose: Purpose = "plan") -> Case:
    """Raises an InputError with all faults. With `as_of`, period 1 is the one that holds it."""
    findings = Findings(raw.faults, raw.warnings)
    horizon = raw.settings.horizon
    as_of = as_of or (date.today() if horizon.start == "today" else None)
    calendar, passed = _calendar(horizon, as_of, findings)
    style = _style(horizon, calendar)
    tables = _parse(raw, purpose, style, findings)
    doubtful = _missing_tables(raw, purpose, findings)
    with findings.catching():
        limits.refuse_large_case(workers=tables["workers"].height)
        _resolve_tasks(tables, raw, style, doubtful, findings)
        _resolve_skills(tables, raw, as_of, doubtful, findings)
        if purpose == "plan":
            if not doubtful & _DEFINE_THE_SKILLS:
                stated = raw.settings.learning.curves
                skills.check_each_skill_has_a_curve(tables, stated, findings)
            links.report_cycles(tables["precedence"], findings)
            tasks.check_prices(tables, findings)
            if "horizon" not in doubtful:
                calendar = _resolve_time(tables, horizon, calendar, passed, findings)
    findings.raise_errors()
    if purpose == "fit":
        _fill_defaults(tables, calendar)
    clean = {table: _published_columns(table, frame) for table, frame in tables.items()}
    return Case(raw.settings, calendar, clean, findings.warnings.in_reading_order())


def _calendar(
    horizon: HorizonSettings, as_of: date | None, findings: Findings
) -> tuple[Calendar, int]:
    calendar = replace(Calendar.of(horizon), region=None)
    with findings.catching():
        if horizon.holidays:
            public_holidays(horizon.holidays)
            calendar = replace(calendar, region=horizon.holidays)
    calendar, passed = calendar.rolled_to(as_of) if as_of else (calendar, 0)
    if calendar.start is None and (horizon.holidays or horizon.days_off):
        remedy = "Set `start` under [horizon]."
        findings.errors.add("Holidays need a start for the horizon.", remedy, "lpdc.toml")
    if calendar.hours_per_period > 24 * calendar.days_per_period and calendar.start:
        message = f"A {calendar.period} does not have {calendar.hours_per_period:g} working hours."
        findings.warnings.add(message, "Check hours_per_period under [horizon].", "lpdc.toml")
    return calendar, passed


def _style(horizon: HorizonSettings, calendar: Calendar) -> Style:
    """A day's hours follow from a period's, unless periods are only numbers of any length."""
    is_dated = calendar.start or "period" in horizon.model_fields_set
    day = calendar.hours_per_period / calendar.days_per_period if is_dated else USUAL_HOURS_A_DAY
    return Style(day, day * len(calendar.weekdays), calendar.hours_per_period)


def _parse(raw: RawCase, purpose: Purpose, style: Style, findings: Findings) -> Tables:
    tables = {}
    for table in INPUTS:
        wanted = purpose == "plan" or table in _READ_FOR_FIT
        sources = [source for source in raw.sources if source.table == table and wanted]
        nothing = RawTable(table, "", pl.DataFrame(schema={"row": pl.Int32}), {}, Spelling())
        tables[table] = pl.concat(parse_table(s, style, findings) for s in sources or [nothing])
    return tables


def _missing_tables(raw: RawCase, purpose: Purpose, findings: Findings) -> set[str]:
    """Returns what is missing or spoilt. Nothing is checked against that: it would only mislead."""
    absent = INPUTS.keys() - {source.table for source in raw.sources}
    if raw.unread & _DECIDE_THE_TABLES:
        return {*raw.unread, *absent}
    for table in _NEEDED[purpose]:
        if table in absent - raw.unread:
            columns = [name for name, spec in column_specs(INPUTS[table]).items() if spec.required]
            remedy = f"Add {table}.csv, or a sheet of that name, with: {', '.join(columns)}."
            findings.errors.add(f'The case has no table "{table}".', remedy)
    for source in raw.sources:
        if source.table in _NEEDED[purpose] and source.frame.is_empty():
            findings.warnings.add(f"It has no {source.table}, only headings.", "", source.origin)
    return {*raw.unread, *(absent & {"workers", "tasks"})}


def _resolve_tasks(
    tables: Tables, raw: RawCase, style: Style, doubtful: set[str], findings: Findings
) -> None:
    """Settles the names of workers and tasks, the links, and what the history takes from tasks."""
    tables["tasks"] = tasks.name_tasks(tables["tasks"])
    for kind, table, column in ((Kind.WORKER, "workers", "worker"), (Kind.TASK, "tasks", "task")):
        references.unify_spellings(tables, kind)
        if table not in doubtful:
            references.drop_unknown(tables, kind, names_in(tables[table], column), findings)
    tables["tasks"] = references.without_repeats(tables["tasks"], ("task",), findings.errors)
    links.add_predecessors(tables, style, findings)
    links.resolve_outline(tables, findings)
    links.merge_repeated_links(tables, findings)
    timesheets = [s.origin for s in raw.sources if s.table == "history" and "output" not in s.frame]
    records = history.with_skills(tables["history"], tables["tasks"], findings)
    tables["history"] = history.with_outputs(records, tables["tasks"], timesheets, findings)
    history.warn_of_slips(tables["history"], "task", names_in(tables["tasks"], "task"), findings)
    if "workers" not in doubtful:
        staff = names_in(tables["workers"], "worker")
        history.warn_of_strangers(tables["history"], staff, findings)
        history.warn_of_slips(tables["history"], "worker", staff, findings)


def _resolve_skills(
    tables: Tables, raw: RawCase, as_of: date | None, doubtful: set[str], findings: Findings
) -> None:
    stated = list(raw.settings.learning.curves)
    references.unify_spellings(tables, Kind.SKILL, stated)
    if not doubtful & _DEFINE_THE_SKILLS:
        used = [
            *stated,
            *(s for t in ("tasks", "curves", "history") for s in names_in(tables[t], "skill")),
        ]
        skills.check_listed_skills(tables["skills"], used, findings)
        known = [*used, *names_in(tables["skills"], "skill")]
        references.drop_unknown(tables, Kind.SKILL, known, findings)
    planned = [*names_in(tables["tasks"], "skill"), *names_in(tables["curves"], "skill")]
    history.warn_of_slips(tables["history"], "skill", planned, findings)
    references.drop_duplicates(tables, findings)
    tasks.keep_open_tasks(tables, findings)
    if as_of:
        tables["history"] = history.before(tables["history"], as_of, findings)
    skills.check_curves(tables, findings)
    skills.check_experience(tables, findings)
    skills.check_transfer(tables, findings)


def _resolve_time(
    tables: Tables, horizon: HorizonSettings, calendar: Calendar, passed: int, findings: Findings
) -> Calendar:
    if calendar.start is None and periods.require_start(tables, findings):
        return calendar
    periods.number_periods(tables, calendar, passed, findings)
    _fill_defaults(tables, calendar)
    length = horizon.periods or periods.default_horizon(tables, calendar, findings)
    if length is None:
        return calendar
    calendar = replace(calendar, periods=length)
    limits.refuse_large_case(
        periods=length,
        tasks=tables["tasks"].height,
        workers=tables["workers"].height,
        skills=tables["tasks"]["skill"].n_unique(),
    )
    periods.warn_outside_horizon(tables, calendar, findings)
    periods.leave_in_hours(tables, calendar)
    tasks.check_windows(tables["tasks"], calendar, findings)
    tasks.warn_of_short_tasks(tables["tasks"], calendar, findings)
    pins.check_pins(tables, calendar, findings)
    return calendar


def _fill_defaults(tables: Tables, calendar: Calendar) -> None:
    hours = calendar.hours_per_period
    derived = {
        "workers": [pl.col("hours_per_period").fill_null(hours)],
        "tasks": [
            pl.col("outsource_periods").fill_null((pl.col("volume") / hours).ceil().cast(int))
        ],
    }
    for table, model in INPUTS.items():
        defaults = {n: s.default for n, s in column_specs(model).items() if s.default is not None}
        filled = [pl.col(name).fill_null(default) for name, default in defaults.items()]
        tables[table] = tables[table].with_columns(*filled, *derived.get(table, ()))


def _published_columns(table: str, frame: pl.DataFrame) -> pl.DataFrame:
    kept = [name for name, spec in column_specs(INPUTS[table]).items() if not spec.transient]
    return frame.select(*kept, pl.col("^.*_is_number$"))
