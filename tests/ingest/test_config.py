import pytest

from tests.ingest.folders import DATED, faults, load, only_fault


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("[horizon]\nperoids = 8", 'Did you mean "periods"?'),
        ("[horizen]\nperiods = 8", 'Did you mean "horizon"?'),
        ("periods = 8", "belongs under [horizon]"),
        ('[horizon]\nperiod = "weak"', 'Did you mean "week"?'),
        ("[horizon]\nperiods = 1_000_000_000", "less than or equal to 10000"),
        ("[horizon]\nhours_per_period = nan", "hours_per_period"),
        ('[horizon]\nstart = "03/04/2027"', "2027-01-04"),
        ("[horizon]\nperiod = week", "row 2: It is not valid TOML"),
        (DATED + 'holidays = "Spain-X"', "ISO code"),
        (DATED + 'holidays = "DE-XX"', "BY"),
        ('[horizon]\nperiods = 8\nholidays = "DE"', "need a start"),
        (DATED + '[reading]\nencoding = "klingon"', "code page"),
        (DATED + '[[imports]]\nfile = "x"\nprest = "jira"', 'Did you mean "preset"?'),
    ],
)
def test_a_faulty_setting(tmp_path, toml, words):
    fault = only_fault(tmp_path, toml=toml)
    assert fault.file == "lpdc.toml"
    assert words in str(fault)


def test_faults_in_settings_and_tables_come_together(tmp_path):
    found = faults(tmp_path, toml="[horizon]\nperiods = 0", workers="worker\nAna\nAna\n")
    assert [fault.file for fault in found] == ["lpdc.toml", "workers.csv"]


def test_a_pasted_password_is_not_echoed(tmp_path):
    fault = only_fault(tmp_path, toml=DATED + '[warehouse]\nretries = "hunter2"')
    assert "hunter2" not in str(fault)


def test_settings_saved_by_notepad(tmp_path):
    toml = "[horizon]\r\nperiods = 3\r\n".encode("utf-16")
    assert load(tmp_path, toml=toml).calendar.periods == 3


def test_a_misnamed_settings_file(tmp_path):
    files = {"lpdc.toml": None, "lpdc.toml.txt": DATED}
    assert any('Did you mean "lpdc.toml"?' in fault.remedy for fault in faults(tmp_path, files))
