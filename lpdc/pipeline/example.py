"""The example case that `lpdc init` writes."""

from importlib.resources import as_file, files
from pathlib import Path

from lpdc.domain import Fault, InputError
from lpdc.storage.errors import writing_to


def write_example(place: Path, excel: bool = False) -> Path:
    """Fills a folder, or writes one workbook, and returns it. Nothing is overwritten."""
    is_workbook = place.suffix.lower() == ".xlsx"
    with writing_to(place), as_file(files("lpdc.data") / "workshop") as example:
        if place.is_file() or any(not path.name.startswith(".") for path in place.glob("*")):
            fault = Fault("This is not an empty folder.", "Name a new one.", file=str(place))
            raise InputError([fault])
        (place.parent if is_workbook else place).mkdir(parents=True, exist_ok=True)
        if excel or is_workbook:
            from lpdc.ingest import write_template

            workbook = place if is_workbook else place / "case.xlsx"
            write_template(workbook, example)
            return workbook
        for file in example.iterdir():
            # Bytes only: the files of a read-only install must come out editable.
            (place / file.name).write_bytes(file.read_bytes())
    return place
