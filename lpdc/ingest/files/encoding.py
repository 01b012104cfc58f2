"""Turns the bytes of a text file into text."""

import codecs
import re
from itertools import islice

from lpdc.domain import Fault, InputError
from lpdc.ingest.findings import Findings
from lpdc.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What a word that is not ASCII looks like in each code page, most telling first.
_LATIN = "À-ÖØ-öø-ÿŠšŽžŒœŸºª"
_WORDS = {
    "cp1252": re.compile(rf"(?!.*[{_LATIN}]{{4}})(?=.*[a-zA-Z]|.$)[a-zA-Zµ{_LATIN}]+"),
    "cp1251": re.compile("[\u0400-\u042f]?[\u0430-\u045f]+|[\u0400-\u042f]+"),
    "cp949": re.compile("[A-Z\uac00-\ud7a3]+"),
    "cp932": re.compile("[A-Z\u3005\u3040-\u30ff\u4e00-\u9fff]+"),
    "gb2312": re.compile("[A-Z\u4e00-\u9fff]+"),
}
# Signs that stand between words in any of them, and so tell nothing.
_SIGNS = "\xa0€¥°§·«»\xd7\u2013\u2014\u2018\u2019“”„…•№®™\u3000-\u3002\uff01-\uff20"
_WORD = re.compile(rf"(?:(?!£\s?\d|(?<=[\d ])£|£\W)[^\x00-@\[-`{{-\x7f{_SIGNS}])+")
_LINE_BEYOND_ASCII = re.compile(rb"(?m)^[^\n\x80-\xff]*+[\x80-\xff].*")
_SAMPLE_LINES = 200
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
_REMEDY = 'set `encoding` under [reading] in lpdc.toml (such as "cp1250"), or save it as UTF-8.'


def as_utf8(data: bytes, origin: str, encoding: str | None, findings: Findings) -> bytes:
    """Unicode shows itself. For any other code page `encoding` counts, or else a stated guess."""
    marked = _unicode_of(data)
    try:
        if marked:
            return data.decode(marked).encode()
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii() or _decoded(data, "utf-8") is not None:
            return data
        if encoding:
            return data.decode(encoding).encode()
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"The text is not valid {marked or encoding}."
        raise InputError([Fault(message, f"Export it again, or {_REMEDY}", origin, row)]) from None
    return _guess(data, origin, findings).encode()


def _unicode_of(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each letter of the headings.
    if re.match(rb"(?:[^\x00]\x00){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\x00[^\x00]){4}", data) else None


def _guess(data: bytes, origin: str, findings: Findings) -> str:
    lines = (match.group() for match in _LINE_BEYOND_ASCII.finditer(data))
    doubtful = (line for line in lines if _decoded(line, "utf-8") is None)
    sample = list(islice(doubtful, _SAMPLE_LINES))
    row = data.count(b"\n", 0, data.find(sample[0])) + 1
    readings = {code: words for code in _WORDS if (words := _fitting_words(sample, code))}
    encoding = next(iter(readings), None)
    if encoding == "cp949" and "gb2312" in readings:  # all Korean is also well-formed Chinese
        options = " or ".join(f"{code} ({quoted(words[0])})" for code, words in readings.items())
        message = f"The text is not Unicode, and its code page (encoding) may be {options}."
    elif encoding and (text := _read_as(data, encoding)):
        example = quoted(readings[encoding][0])
        message = f"The text is not Unicode and was read as {encoding}, which gives {example}."
        findings.warnings.add(message, f"If that is wrong, {_REMEDY}", origin, row)
        return text
    else:
        message = "The text is not Unicode, and its code page (encoding) is unknown."
    raise InputError([Fault(message, f"Please {_REMEDY}", origin, row)])


def _fitting_words(sample: list[bytes], encoding: str) -> list[str]:
    """What the lines say in this code page; nothing unless it looks like language."""
    data = b"\n".join(sample)
    text = _read_as(data, encoding)
    if text is None:
        return []
    # Words that are ASCII, or were UTF-8 all along, say nothing about the other bytes.
    words = [word for word in dict.fromkeys(_WORD.findall(text)) if word.encode() not in data]
    return (words or text.splitlines()) if all(map(_WORDS[encoding].fullmatch, words)) else []


def _read_as(data: bytes, encoding: str) -> str | None:
    if encoding != "cp1252":
        return _decoded(data, encoding)
    # A UTF-8 file that an older editor added to holds both.
    text = data.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda stray: _STRAY_BYTES[ord(stray.group())], text)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
