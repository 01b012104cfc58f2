"""The report as a reader meets it: in a browser."""

import pytest
from playwright.sync_api import expect

from benchmarks.cases import Size
from benchmarks.report import published, synthetic_run
from lpdc.checking.edits import apply_grid
from lpdc.report import write_comparison
from lpdc.report.page import write_page
from lpdc.schemas.settings.report import ReportSettings
from tests.problems import make_problem
from tests.report.runs import ODD_NAMES, grid_of, paint_shop, table, with_summary, with_tables

expect.set_options(timeout=60_000)

CLASH = {"conflict": 1, "message": "These clash.", "proven": True, "minimal": True}


@pytest.fixture
def read(visit, tmp_path):
    def write_and_visit(run):
        write_page(tmp_path / "report.html", run)
        return visit(tmp_path / "report.html")

    return write_and_visit


def sections(page):
    return page.locator("main > section").evaluate_all("all => all.map(each => each.id)")


def names(page, chart):
    return page.locator(f'[data-rows="{chart}"] .names_marks text')


def test_the_sections_come_in_order_with_their_charts(read, workshop):
    level = {"extra_cost": 150, "expected_late_tasks": 1, "message": "More work from Tom."}
    levels = level | {"cost": 1400}, level | {"confidence": 0.9, "cost": 1550, "published": True}
    run = with_tables(
        workshop,
        task_risk=table("task_risk", {"task": "Gate", "chance": 0.6}),
        price_of_safety=table("price_of_safety", *levels),
    )
    page = read(run)
    assert sections(page) == [
        "decisions",
        "schedule",
        "rotas",
        "load",
        "risk",
        "prices",
        "skills",
        "curves",
    ]
    expect(page.locator(".headline")).to_have_text("Hire Tom, outsource 1 task and train Ben.")
    expect(page.locator(".total")).to_have_text("€1,550")
    expect(names(page, "workers")).to_have_text(["Ana", "Ben", "Tom"])
    expect(names(page, "tasks")).to_have_text(["Rails", "Gate", "Shelf", "Door"])
    expect(names(page, "growth")).to_have_text(["Ben", "Tom"])
    expect(names(page, "chances")).to_have_text(["Gate"])
    expect(page.locator(".safety .published")).to_contain_text("€1,550 +€150")
    expect(page.locator(".curve svg .mark-line path")).to_have_count(1)

    page.locator('[data-rows="workers"] svg').get_by_text("Shelf").hover()
    expect(page.locator("#tooltip")).to_contain_text("50 standard hours at 50% to 75%")

    page.emulate_media(media="print")
    expect(page.locator("#filter")).to_be_hidden()
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_the_schedule_can_be_filtered_by_name(read, workshop):
    page = read(workshop)
    page.fill("#filter", " SHELF")
    expect(names(page, "workers")).to_have_text(["Ben"])
    expect(names(page, "tasks")).to_have_text(["Shelf"])
    page.fill("#filter", "supplier")
    expect(names(page, "tasks")).to_have_text(["Rails"])
    expect(page.locator('[data-rows="workers"] .pager')).to_contain_text("0 of 3 workers match")


def test_the_schedule_zooms_to_a_day_and_a_rota_prints_alone(read):
    page = read(paint_shop())
    page.locator('[data-rows="workers"] .ticks_marks').get_by_text("Wed 6 Jan").click()
    expect(page.locator("#zoom [aria-pressed=true]")).to_have_text("Day")
    expect(names(page, "tasks")).to_have_text(["C++"])
    expect(page.locator('[data-rows="tasks"] .pager')).to_contain_text("1 more at other times")
    page.select_option("#when", label="Mon 4 Jan")
    expect(page.locator('[data-rows="workers"] .labels_marks text')).to_have_text(["Gate"] * 2)

    page.select_option("#rota-person", label="Cy")
    days = ["Nothing planned", "Nothing planned", "C++8 h", "Off", "13:00C++4 h"]
    expect(page.locator(".rota .line > div")).to_contain_text(days)
    page.evaluate("window.print = () => {}")
    page.click("#print-rota")
    page.emulate_media(media="print")
    expect(page.locator("main > section:visible")).to_have_id("rotas")


def test_odd_names_stay_text(read, oddly_named):
    page = read(oddly_named)
    assert page.locator("h1").text_content() == ODD_NAMES[0]
    assert names(page, "workers").all_text_contents()[2:] == ODD_NAMES[2:]  # two are cut short
    assert page.locator("#decisions .panel b").all_text_contents() == ODD_NAMES
    assert page.locator(".curves h3 > :first-child").all_text_contents() == ODD_NAMES
    assert page.locator(".total").text_content() == "<b>10"
    names(page, "workers").nth(1).hover()
    expect(page.locator("#tooltip")).to_contain_text(ODD_NAMES[1])
    assert page.locator("img").count() == 0

    page.fill("#filter", "zoe")
    expect(names(page, "workers")).to_have_text(["Zoë 王"])


def test_a_long_report_unfolds_on_request(read):
    run = synthetic_run("mixed", Size(staff=12, temporary=2, trades=12, periods=20, task_periods=4))
    page = read(run)
    page.click("#zoom [value=All]")
    expect(names(page, "tasks")).to_have_count(35)
    page.locator('[data-rows="tasks"]').get_by_text("Show all").click()
    expect(names(page, "tasks")).to_have_count(len(run.problem.tasks))
    expect(page.locator(".curve svg")).to_have_count(9)
    page.locator("#curves summary").click()
    expect(page.locator(".curve svg")).to_have_count(12)
    assert page.locator(".curve").first.locator(".mark-symbol path").count() == 300


def test_a_case_that_cannot_be_met_leads_with_the_conflict(read, workshop):
    conflicts = table(
        "conflicts",
        CLASH | {"constraint": "Gate is due in week 1", "relaxation": "move it", "applied": True},
        CLASH | {"constraint": "Ben must reach 75%", "applied": False},
    )
    run = with_summary(workshop, status="infeasible", plan="relaxed", cost=None)
    page = read(with_tables(run, conflicts=conflicts))
    assert sections(page) == ["conflict", "decisions", "schedule", "load", "skills", "curves"]
    expect(page.locator(".headline")).to_have_text("No plan can meet this case.")
    expect(page.locator(".clashes td")).to_contain_text(["Gate is due", "Move it", "Ben", "None"])


def test_a_run_without_any_plan_claims_no_proof(read, workshop):
    page = read(with_summary(workshop, status="unknown", plan="none", cost=None))
    assert sections(page) == ["conflict", "curves"]
    expect(page.locator(".outlook")).to_contain_text("does not prove")


def test_a_plan_with_no_work_left(read):
    problem = make_problem(2, {"Ana": {}}, {})
    page = read(published(problem, apply_grid(problem, grid_of(problem)).plan))
    expect(page.locator(".headline")).to_have_text("No work is left to plan.")


def test_scenarios_stand_side_by_side(visit, tmp_path):
    def scenario(name, cost, slack):
        return {
            "scenario": name,
            "description": "",
            "status": "feasible" if slack else "optimal",
            "cost": cost,
            "outsourcing_cost": cost,
            "difference": cost - 500,
            "difference_low": cost - 500 - slack,
            "difference_high": cost - 500,
            "explanation": "",
        }

    impossible = {"scenario": "rush", "status": "infeasible", "explanation": "Too soon."}
    rows = [scenario("base", 500, 0), scenario("later", 300, 0), scenario(ODD_NAMES[1], 900, 50)]
    difference = {"scenario": "later", "message": "A is not outsourced", "cost_difference": -200}
    tables = {
        "scenarios": table("scenarios", *rows, impossible),
        "scenario_differences": table("scenario_differences", difference),
    }
    write_comparison(tmp_path, name="shop", run_id="1", tables=tables, settings=ReportSettings())
    page = visit(tmp_path / "report.html")
    expect(page.locator(".headline")).to_have_text("The cheapest scenario, later, saves 200.")
    expect(page.locator("thead th")).to_contain_text(["base", "later", ODD_NAMES[1], "rush"])
    expect(page.locator(".costs .amount")).to_have_text(["500", "300", "900"])
    expect(page.locator("table")).to_contain_text("an estimate; between +350 and +400")
    expect(page.locator(".panel")).to_contain_text(["A is not outsourced", "", "Too soon."])
