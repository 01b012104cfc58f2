"""A synthetic steel shop with crews, one paint booth, an apprentice and overtime."""

import lpdc

workers = [
    {"worker": "Al", "overtime_hours": 10, "overtime_cost": 45},
    {"worker": "Bea"},
    {"worker": "Cy"},
]
weld = {"skill": "welding", "max_workers": 3}
paint = {"skill": "painting", "equipment": "booth"}
tasks = [
    {"task": "Weld bridge", "volume": 110, "min_workers": 2, **weld},
    {"task": "Weld stairs", "volume": 48, **weld},
    {"task": "Paint bridge", "volume": 24, "predecessors": "Weld bridge FS-1 day", **paint},
    {"task": "Paint stairs", "volume": 16, "predecessors": "Weld stairs", **paint},
]
curves = {
    "welding": {"start_efficiency": 0.4, "hours_to_proficiency": 300},
    "painting": {"start_efficiency": 0.9, "hours_to_proficiency": 40},
}
case = lpdc.make_case(
    workers=workers,
    tasks=tasks,
    equipment=[{"equipment": "booth", "count": 1}],
    experience=[{"worker": name, "skill": "welding", "experience": 900} for name in ("Al", "Bea")],
    qualifications={
        "worker": ["Al", "Bea", "Cy"],
        "skill": ["welding"] * 3,
        "supervised": [False, False, True],  # Cy welds only beside Al or Bea
    },
    settings={
        "horizon": {"start": "2027-01-04", "periods": 2, "slots": "auto"},
        "learning": {"curves": curves},
        "report": {"currency": "$"},
    },
)
solution = lpdc.plan(case, iterations=20_000)  # unlike a time limit, this is repeatable
print(solution.text)
lpdc.plot.schedule(solution).save("schedule.html")
lpdc.plot.load(solution).save("load.html")
