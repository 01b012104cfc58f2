import pytest

from lpdc.domain import InputError
from lpdc.ingest.files.encoding import as_utf8
from lpdc.ingest.findings import Findings


def decoded(data, encoding=None):
    findings = Findings()
    return as_utf8(data, "f.csv", encoding, findings).decode(), findings.warnings.faults


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_unicode_needs_no_word(encoding):
    assert decoded("worker\nZoë 王".encode(encoding), "cp1250") == ("worker\nZoë 王", [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Zoë Müller,£5,7 €", "cp1252"), ("Анна Петрова", "cp1251"), ("山田タロウ", "cp932")],
)
def test_a_guessed_code_page_is_said(name, encoding):
    text, (warning,) = decoded(f"worker\n{name}".encode(encoding))
    assert text == f"worker\n{name}"
    assert encoding in warning.message


def test_a_stray_windows_byte_in_utf8():
    assert decoded("王\nZo".encode() + b"\xeb")[0] == "王\nZoë"


@pytest.mark.parametrize(("name", "encoding"), [("Łukasz", "cp1250"), ("김민수", "cp949")])
def test_a_doubtful_code_page_is_asked_for(name, encoding):
    data = f"worker\n{name}".encode(encoding)
    with pytest.raises(InputError, match=r"row 2.*`encoding`"):
        decoded(data)
    assert decoded(data, encoding) == (f"worker\n{name}", [])
