"""Small case folders for the tests of lpdc.ingest."""

import pytest

from lpdc.domain import InputError
from lpdc.ingest import read_case, validate

DATED = "[horizon]\nstart = 2027-01-04\nperiods = 8\n"  # a Monday

PLAIN = {
    "lpdc.toml": "[horizon]\nperiods = 8\n",
    "workers.csv": "worker\nAna\nBen\n",
    "tasks.csv": "task,skill,volume\nGate,cut,40\nFence,cut,80\n",
    "curves.csv": "skill,experience,efficiency\ncut,0,0.5\ncut,100,1\n",
}


def write(folder, files=None, toml=None, **tables):
    """The plain case with some files replaced; None removes one."""
    named = {f"{table}.csv": text for table, text in tables.items()}
    settings = {} if toml is None else {"lpdc.toml": toml}
    for name, content in (PLAIN | settings | named | (files or {})).items():
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def load(folder, files=None, as_of=None, **tables):
    return validate(read_case(write(folder, files, **tables)), as_of)


def faults(folder, files=None, **tables):
    with pytest.raises(InputError) as raised:
        load(folder, files, **tables)
    return raised.value.faults


def only_fault(folder, files=None, **tables):
    (fault,) = faults(folder, files, **tables)
    assert fault.remedy
    return fault


def place(fault):
    return fault.file, fault.row, fault.column


def warned(case):
    return "\n".join(map(str, case.warnings))
