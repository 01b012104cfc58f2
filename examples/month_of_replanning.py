"""Four Mondays of a synthetic workshop. Each plan picks up from the one before.

The staff produce a tenth less than was planned, and Ben falls ill in the third week.
"""

from datetime import date, timedelta

import polars as pl

import lpdc

monday = date(2027, 1, 4)
case = lpdc.make_case(
    workers={"worker": ["Ana", "Ben"]},
    tasks={
        "task": ["Gate", "Stairs", "Railing", "Canopy"],
        "skill": ["welding"] * 4,
        "volume": [70, 60, 80, 90],
        "due": ["2027-01-15", "2027-01-22", "2027-01-29", "2027-02-05"],
        "late_cost": [500] * 4,
    },
    curves={"skill": ["welding"] * 2, "experience": [0, 200], "efficiency": [0.6, 1.0]},
    experience=[{"worker": "Ana", "skill": "welding", "experience": 500}],
    settings={"horizon": {"start": monday, "periods": 7, "slots": "auto"}},
)
solution, weeks_logged = lpdc.plan(case, iterations=10_000), []

for week in (2, 3, 4):
    done = solution.tables["schedule"].filter(period=1)
    output = 0.9 * pl.col("work")
    weeks_logged.append(done.select("worker", "task", "hours", date="end_date", output=output))
    monday += timedelta(weeks=1)
    case = case.replace(as_of=monday, history=pl.concat(weeks_logged))
    if week == 3:
        illness = {"worker": "Ben", "first": monday, "last": monday + timedelta(days=4)}
        case = case.replace(absences=[illness])
    solution = lpdc.plan(case, previous=solution, iterations=10_000)
    print(f"Monday {monday}", solution.text, sep="\n", end="\n\n")
