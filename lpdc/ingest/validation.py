"""From a raw case to a valid one, or to every fault that it has."""

from dataclasses import replace
from datetime import date
from functools import cache
from typing import Literal

import polars as pl

from lpdc.calendar import USUAL_HOURS_A_DAY, Calendar, public_holidays
from lpdc.ingest import limits
from lpdc.ingest.case import Case, RawCase, RawTable, Stated, Tables
from lpdc.ingest.cells.style import HOURS_IN_A_DAY, Style
from lpdc.ingest.findings import Findings
from lpdc.ingest.parse import parse_table
from lpdc.ingest.tables import (
    equipment,
    grain,
    history,
    holidays,
    leave,
    links,
    outline,
    periods,
    pins,
    progress,
    references,
    skills,
    staffing,
    subtasks,
    tasks,
    timesheets,
)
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


def validate(
    raw: RawCase,
    as_of: date | None = None,
    purpose: Purpose = "plan",
    previous_slots: int | None = None,
) -> Case:
    """Raises an InputError with all faults.

    With `as_of`, period 1 is the one that holds it. slots = "auto" keeps `previous_slots` for as
    long as they suit the tasks.
    """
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
        equipment.resolve_needs(tables, doubtful, findings)
        whole_history = tables["history"]
        _resolve_skills(tables, raw, as_of, doubtful, findings)
        stated = tables | {"history": whole_history}
        if purpose == "plan":
            if not doubtful & _DEFINE_THE_SKILLS:
                skills.check_each_skill_has_a_curve(tables, raw.settings.learning.curves, findings)
            links.report_cycles(tables["precedence"], findings)
            links.check_milestones(tables, findings)
            tasks.check_prices(tables, findings)
            equipment.warn_of_shortages(tables, findings)
            staffing.check_crews(tables, findings)
            staffing.check_pay(tables["workers"], findings)
            if "horizon" not in doubtful:
                calendar = _resolve_time(
                    tables, horizon, calendar, passed, previous_slots, findings
                )
    findings.raise_errors()
    if purpose == "fit":
        _fill_defaults(tables, calendar)
    clean = {table: _published_columns(table, frame) for table, frame in tables.items()}
    warnings = findings.warnings.in_reading_order()
    return Case(raw.settings, calendar, clean, warnings, Stated(stated, clean))


def _calendar(
    horizon: HorizonSettings, as_of: date | None, findings: Findings
) -> tuple[Calendar, int]:
    calendar = replace(Calendar.of(horizon), region=None)
    with findings.catching():
        if horizon.holidays == "":
            remedy = 'Name a country or region, such as "DE-BY", or remove the setting.'
            findings.warnings.add("`holidays` is empty, so no holiday is off.", remedy, "lpdc.toml")
        elif horizon.holidays:
            public_holidays(horizon.holidays)
            calendar = replace(calendar, region=horizon.holidays)
    calendar, passed = calendar.rolled_to(as_of) if as_of else (calendar, 0)
    if calendar.start is None and (horizon.holidays or horizon.days_off):
        remedy = "Set `start` under [horizon]."
        findings.errors.add("Holidays need a start for the horizon.", remedy, "lpdc.toml")
    if calendar.hours_a_day > HOURS_IN_A_DAY and _has_days(horizon, calendar):
        message = f"A {calendar.period} does not have {calendar.hours_per_period:g} working hours."
        findings.errors.add(message, "Check hours_per_period under [horizon].", "lpdc.toml")
    return calendar, passed


def _has_days(horizon: HorizonSettings, calendar: Calendar) -> bool:
    """Whether a period is a week or a day, rather than only a number of any length."""
    return calendar.start is not None or "period" in horizon.model_fields_set


def _style(horizon: HorizonSettings, calendar: Calendar) -> Style:
    day = calendar.hours_a_day if _has_days(horizon, calendar) else USUAL_HOURS_A_DAY
    days = calendar.weekdays
    return Style(day, day * len(days), calendar.hours_per_period, weekdays=days)


def _parse(raw: RawCase, purpose: Purpose, style: Style, findings: Findings) -> Tables:
    tables = {}
    for table in INPUTS:
        wanted = purpose == "plan" or table in _READ_FOR_FIT
        sources = [source for source in raw.sources if source.table == table and wanted]
        parsed = [parse_table(source, style, findings) for source in sources]
        tables[table] = pl.concat(parsed) if parsed else _empty_table(table, style).clone()
    return tables


@cache
def _empty_table(table: str, style: Style) -> pl.DataFrame:
    """Most tables are absent, and parsing them would take half the time of a small case."""
    nothing = RawTable(table, "", pl.DataFrame(schema={"row": pl.Int32}), {}, Spelling())
    return parse_table(nothing, style, Findings())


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
            findings.errors.faults.extend(raw.passed_over)  # one of which may be meant for it
    for source in raw.sources:
        if source.table in _NEEDED[purpose] and source.frame.is_empty():
            findings.warnings.add(f"It has no {source.table}, only headings.", "", source.origin)
    return {*raw.unread, *(absent & {"workers", "tasks"})}


def _resolve_tasks(
    tables: Tables, raw: RawCase, style: Style, doubtful: set[str], findings: Findings
) -> None:
    """Settles the names of workers and tasks, the links, and what the history takes from tasks."""
    subtasks.name_parents(tables, findings)
    tables["tasks"] = tasks.name_tasks(tables["tasks"])
    progress.take_off_work_done(tables)
    references.replace_other_names(tables, findings)
    for kind, table, column in ((Kind.WORKER, "workers", "worker"), (Kind.TASK, "tasks", "task")):
        references.unify_spellings(tables, kind)
        if table not in doubtful:
            references.drop_unknown(tables, kind, names_in(tables[table], column), findings)
    tables["tasks"] = references.without_repeats(tables["tasks"], ("task",), findings.errors)
    links.add_predecessors(tables, style, findings)
    links.settle_lags(tables, style, findings)
    links.restate_start_finish_links(tables, findings)
    outline.resolve_outline(tables, findings)
    subtasks.hand_down(tables, findings)
    progress.warn_of_lost_lags(tables, findings)
    progress.warn_of_tiny_estimates(tables["tasks"], findings)
    progress.allow_for_overruns(tables, findings)
    links.merge_repeated_links(tables, findings)
    staff = names_in(tables["workers"], "worker")
    hours_only = [s.origin for s in raw.sources if s.table == "history" and "output" not in s.frame]
    records = history.with_skills(tables["history"], tables["tasks"], findings)
    tables["history"] = timesheets.with_outputs(
        records, tables["tasks"], staff, hours_only, findings
    )
    history.warn_of_slips(tables["history"], "task", names_in(tables["tasks"], "task"), findings)
    if "workers" not in doubtful:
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
    skills.check_goals(tables, findings)
    skills.check_forgetting(tables, findings)
    skills.check_transfer(tables, findings)


def _resolve_time(
    tables: Tables,
    horizon: HorizonSettings,
    calendar: Calendar,
    passed: int,
    previous_slots: int | None,
    findings: Findings,
) -> Calendar:
    if calendar.start is None and periods.require_start(tables, findings):
        return calendar
    staffing.check_working_days(tables["workers"], calendar, findings)
    if _has_days(horizon, calendar):
        staffing.check_day_lengths(tables["workers"], calendar, findings)
    periods.check_slot_numbers(tables, horizon.slots, findings)
    leave.settle_midnights(tables, findings)
    if horizon.slots == "auto":
        sized = replace(
            calendar, periods=horizon.periods or _rough_length(tables, calendar, passed)
        )
        slots = grain.choose_slots(tables, sized, passed, previous_slots, findings)
        calendar = replace(calendar, slots=slots)
    periods.number_periods(tables, calendar, passed, findings)
    _fill_defaults(tables, calendar)
    length = horizon.periods or periods.default_horizon(tables, calendar, findings)
    if length is None:
        return calendar
    calendar = replace(calendar, periods=length)
    limits.refuse_large_case(
        periods=length,
        slots=calendar.slots,
        tasks=tables["tasks"].height,
        workers=tables["workers"].height,
        skills=tables["tasks"]["skill"].n_unique(),
    )
    holidays.check_holidays(calendar, findings)
    periods.warn_outside_horizon(tables, calendar, findings)
    leave.leave_in_hours(tables, calendar, findings)
    tasks.check_windows(tables["tasks"], calendar, findings)
    if horizon.slots == 1:
        grain.warn_of_waste(tables, calendar, findings)
    pins.check_pins(tables, calendar, findings)
    return calendar


def _rough_length(tables: Tables, calendar: Calendar, passed: int) -> int:
    """At least the default horizon, whatever the slots."""
    numbered, daily = dict(tables), replace(calendar, slots=calendar.days_per_period)
    periods.number_periods(numbered, daily, passed, Findings())
    return periods.default_horizon(numbered, daily, Findings()) or 1


def _fill_defaults(tables: Tables, calendar: Calendar) -> None:
    hours = calendar.hours_per_period
    own_hours = hours * staffing.share_of_days(tables["workers"], calendar)
    derived = {
        "workers": [pl.col("hours_per_period").fill_null(own_hours)],
        "tasks": [
            pl.col("outsource_periods").fill_null((pl.col("volume") / hours).ceil()),
            pl.coalesce("max_workers", "min_workers", pl.lit(1, pl.Int64)),
        ],
    }
    for table, model in INPUTS.items():
        defaults = {n: s.default for n, s in column_specs(model).items() if s.default is not None}
        filled = [pl.col(name).fill_null(default) for name, default in defaults.items()]
        tables[table] = tables[table].with_columns(*filled, *derived.get(table, ()))


def _published_columns(table: str, frame: pl.DataFrame) -> pl.DataFrame:
    kept = [name for name, spec in column_specs(INPUTS[table]).items() if not spec.transient]
    # Callers know lags and suppliers' times as integers, and they stay so unless one is a fraction.
    lengths = [name for name in ("lag", "outsource_periods") if name in kept]
    whole = [name for name in lengths if (frame[name] % 1 == 0).all()]
    return frame.select(*kept, pl.col("^.*_is_number$")).cast(dict.fromkeys(whole, pl.Int64))
