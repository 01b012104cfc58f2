from lpdc.flows.stages import ProgressLog
from lpdc.solve.result import Progress


def test_the_log_has_the_first_plan_a_line_every_five_seconds_and_the_last_word():
    lines = []
    log = ProgressLog(lines.append)
    for seconds, cost in [(0, None), (1, 4000), (2, 3000), (6, 2500), (7, 2000)]:
        log.add(Progress(seconds, cost, 1000, "search"))
    log.flush()
    log.flush()
    assert lines == [
        "0 s: no plan yet, bound 1,000 (search)",
        "1 s: best cost 4,000, bound 1,000, gap 75.0% (search)",
        "6 s: best cost 2,500, bound 1,000, gap 60.0% (search)",
        "7 s: best cost 2,000, bound 1,000, gap 50.0% (search)",
    ]
