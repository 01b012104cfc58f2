import pytest

from tests.ingest.folders import load, warned


@pytest.mark.parametrize(
    ("region", "year", "words"),
    [
        ("GB", 2027, "GB-ENG, GB-NIR, GB-SCT, GB-WLS"),
        ("au", 2027, "AU-NSW"),
        ("DE-BY", 2200, "no days off in 2200"),
        ("", 2027, "is empty"),
        ("GB-SCT", 2027, ""),
        ("NL", 2027, ""),
    ],
)
def test_too_few_holidays_get_a_warning(tmp_path, region, year, words):
    case = load(
        tmp_path, toml=f'[horizon]\nstart = {year}-01-04\nperiods = 8\nholidays = "{region}"'
    )
    assert words in warned(case) if words else not case.warnings
