"""Scenarios of cases that are made in memory."""

import tomllib
from dataclasses import replace

import lpdc
from lpdc.ingest import build_problem
from lpdc.pipeline.scenario_problems import scenario_problems
from lpdc.schemas.settings.scenarios import Scenario

_CASES = {}  # making a case takes most of a test's time


def problems_of(case):
    """The case's curves are all given, so it stands in for its fit."""
    return scenario_problems(case, case, None, build_problem(case))


def with_scenario(text, horizon, **tables):
    if (key := repr((horizon, tables))) not in _CASES:
        _CASES[key] = lpdc.make_case(settings={"horizon": horizon}, **tables)
    case, scenarios = _CASES[key], {"x": Scenario.model_validate(tomllib.loads(text))}
    settings = case.settings.model_copy(update={"scenarios": scenarios})
    problems = problems_of(replace(case, settings=settings))
    return problems["base"], problems["x"]
