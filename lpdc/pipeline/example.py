"""The example case that `lpdc init` writes."""

from importlib.resources import as_file, files
from pathlib import Path

from lpdc.domain import Fault, InputError
from lpdc.warehouse.errors import writing_to


def write_example(folder: Path, excel: bool = False) -> Path:
    """Returns the CASE to plan. Nothing that exists is overwritten."""
    with writing_to(folder), as_file(files("lpdc.data") / "workshop") as example:
        _refuse_occupied(folder)
        folder.mkdir(parents=True, exist_ok=True)
        # Bytes only: the files of a read-only install must come out editable.
        for file in example.iterdir():
            if file.is_file() and not (excel and file.suffix == ".csv"):
                (folder / file.name).write_bytes(file.read_bytes())
        if excel:
            from lpdc.ingest import write_template

            write_template(folder / "case.xlsx", example)
    return folder


def _refuse_occupied(folder: Path) -> None:
    if folder.is_file() or any(not path.name.startswith(".") for path in folder.glob("*")):
        fault = Fault("This is not an empty folder.", "Name a new one.", file=str(folder))
        raise InputError([fault])
