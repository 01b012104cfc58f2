import pytest

from tests.ingest.folders import load


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("site.xer", "Primavera"),
        ("site.gan", "GanttProject"),
        ("site.mpp", "XML Format"),
        ("rota.xls", "save it as .xlsx"),
        ("rota.ods", "save it as .xlsx"),
        ("rota.pdf", "Save it as .csv"),
        ("export.zip", "Unpack"),
    ],
)
def test_a_file_in_another_format_is_named_with_what_to_do(tmp_path, name, remedy):
    (warning,) = load(tmp_path, {name: "x"}).warnings
    assert (warning.file, remedy in warning.remedy) == (name, True)


def test_a_subfolder_of_tables_is_named_unless_it_is_another_case(tmp_path):
    for folder in ("exports", "old"):
        (tmp_path / folder).mkdir()
    files = dict.fromkeys(("exports/Jira.csv", "old/tasks.csv", "old/lpdc.toml"), "x")
    (warning,) = load(tmp_path, files).warnings
    assert (warning.file, '"Jira.csv"' in warning.message) == ("exports", True)


def test_files_that_hold_no_table_are_not_named(tmp_path):
    names = ("notes.pdf", "expected.md", "run.sh", "Makefile", "logo.png")
    assert load(tmp_path, dict.fromkeys(names, "x")).warnings == ()
