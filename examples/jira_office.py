"""An office whose tasks come from a Jira export. The folder jira_office/ is synthetic.

lpdc recognises the export by its headings. The folder adds what Jira does not know: the staff,
their experience and the learning curves.
"""

from pathlib import Path

import lpdc

case = lpdc.load_case(Path(__file__).parent / "jira_office")
for warning in case.warnings:  # what was assumed or left out
    print(warning)

solution = lpdc.plan(case, time_limit=20)
print(solution.text)
for worker, task, when in solution.tables["assignments"]["worker", "task", "time_span"].rows():
    print(f"{worker:6} {task:7} {when}")
solution.write_report("office.html")
solution.write_workbook("office.xlsx")
