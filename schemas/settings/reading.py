"""The [reading] and [[imports]] sections."""

import codecs
import re
from typing import Literal
from zoneinfo import available_timezones

from pydantic import Field, field_validator

from lpdc.schemas.settings.section import Section

TimeUnit = Literal["seconds", "minutes", "hours", "days", "weeks"]


class Spelling(Section):
    """How a file writes its values. Needed only where the file leaves it open."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None,
        description='How to read dates such as 03/04/2027: "dmy" reads 3 April, "mdy" 4 March.',
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, for numbers such as 1,250."
    )
    encoding: str | None = Field(
        default=None,
        description='The code page of text files that are not Unicode, such as "cp1250".',
    )
    time_zone: str | None = Field(
        default=None,
        description="The zone into which the times of an .ics file are converted, such as "
        '"Europe/Madrid".',
    )

    @field_validator("time_zone")
    @classmethod
    def _is_a_zone(cls, zone: str | None) -> str | None:
        if zone is not None and zone not in available_timezones():
            raise ValueError('name a time zone such as "Europe/Madrid" or "UTC"')
        return zone

    @field_validator("encoding")
    @classmethod
    def _is_a_code_page(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            "a".encode(encoding)
        except LookupError:
            raise ValueError('name a code page such as "cp1252" or "shift_jis"') from None
        return codecs.lookup(encoding).name


class ReadingSettings(Spelling):
    """How the files of a case are read. All but `ignore` are needed only where a message asks."""

    ignore: tuple[str, ...] = Field(
        default=(), description='Files and sheets that are not input, such as "notes*".'
    )


class ImportSettings(Spelling):
    """Maps a file in another layout onto a table. Write one `[[imports]]` for each."""

    file: str = Field(
        description="The file, sheet or warehouse source. `*` stands for any text, and a path "
        "counts from the case's folder."
    )
    preset: str | None = Field(
        default=None,
        description="A known layout: jira, tempo, toggl, clockify, harvest, msproject, "
        "skills_matrix or leave_calendar. The other settings change it.",
    )
    table: str | None = Field(
        default=None,
        description="The table to fill. With a preset that fills several, take only this one.",
    )
    columns: dict[str, str | tuple[str, ...]] = Field(
        default={},
        description="For each of lpdc's columns, the file's heading; or a list, of which the "
        'first with a value counts; or a template such as "{First Name} {Last Name}".',
    )
    constants: dict[str, str | bool | float] = Field(
        default={}, description="For each of lpdc's columns, the value of its empty cells."
    )
    values: dict[str, dict[str, str | bool | float]] = Field(
        default={},
        description='For each of lpdc\'s columns, what its values stand for. "*" is any other.',
    )
    units: dict[str, TimeUnit] = Field(
        default={}, description="For each of lpdc's columns of hours, the unit of a bare number."
    )
    skip: dict[str, tuple[str, ...]] = Field(
        default={},
        description="For each of the file's headings, the values whose rows are left out.",
    )
    each: str | None = Field(
        default=None,
        description='Makes a row of each filled cell under this repeated heading; "*" takes all '
        'columns not otherwise named. `columns` may then use "heading" and "cell".',
    )
    other_than: tuple[str, ...] = Field(
        default=(),
        description='Headings that do not matter. No warning names them, and `each = "*"` passes '
        "over them.",
    )
    pattern: str | None = Field(
        default=None,
        description="A regular expression that splits each cell of `each`. `columns` may use the "
        "names of its groups.",
    )

    @field_validator("pattern")
    @classmethod
    def _has_named_groups(cls, pattern: str | None) -> str | None:
        try:
            if pattern is not None and not re.compile(pattern).groupindex:
                raise ValueError("name its groups, as in (?P<hours>.*)")
        except re.error as error:
            raise ValueError(f"it is not a regular expression ({error})") from None
        return pattern
