"""The model of Corominas, Olivella and Pastor (2008) on a tiny synthetic case.

A worker does one task in a period, and gets faster with practice. The plan decides what to buy,
and lpdc then says what each due date and the training goal cost.
"""

import lpdc

case = lpdc.make_case(
    workers={"worker": ["Expert", "Novice"]},
    tasks={
        "task": ["Frame", "Gate", "Rail"],
        "skill": ["welding"] * 3,
        "volume": [80, 60, 40],  # standard hours: the time that an expert needs
        "due": [2, 2, 4],
        "outsourcing": ["whole"] * 3,
        "outsource_cost": [4000, 2500, 1500],
    },
    curves={"skill": ["welding"] * 2, "experience": [0, 100], "efficiency": [0.5, 1.0]},
    experience=[{"worker": "Expert", "skill": "welding", "experience": 100}],
    goals=[{"worker": "Novice", "skill": "welding", "efficiency": 0.8}],
    settings={"horizon": {"periods": 4, "hours_per_period": 40}},
)
solution = lpdc.plan(case, costs_time_limit=30)

print(solution.text)
print(solution.tables["schedule"].select("worker", "period", "task", "work", "efficiency"))
print(solution.tables["constraint_costs"].select("constraint", "cost", "cost_low", "cost_high"))
lpdc.plot.constraint_costs(solution).save("constraint_costs.html")
