"""Names the columns and files that are not read, and says what to do about them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from fnmatch import fnmatchcase

from lpdc.domain import Fault
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.files.header import split_note
from lpdc.ingest.findings import quoted_names
from lpdc.names import heading_key
from lpdc.schemas.settings import Settings
from lpdc.wording import listing, quoted

_SAVE_AS_TABLE = "Save it as .csv, .xlsx or .parquet."
_REMEDIES = {
    (".xls", ".xlsb", ".ods", ".fods", ".numbers"): "Open it, and save it as .xlsx or .csv.",
    (".mpp", ".mpt", ".mpx"): "In MS Project, choose File > Save As > XML Format.",
    (".xer",): "In Primavera, choose File > Export, and the XML format of Microsoft Project.",
    (".gan",): "In GanttProject, choose Project > Export, and Microsoft Project's XML (MSPDI).",
    (".pod", ".planner"): "Save it in the XML format of Microsoft Project.",
    (".zip", ".gz", ".7z", ".rar", ".tar", ".bz2", ".xz", ".zst"): "Unpack it.",
    (".db", ".sqlite", ".sqlite3", ".duckdb"): "Name it under [warehouse] in lpdc.toml.",
}
# Files with these endings hold no tables.
_HARMLESS_FILES = re.compile(
    r"|\.(md|rst|toml|ya?ml|ini|cfg|env|lock|log|bak|tmp|py|ipynb|r|sql|sh|bat|ps1|lnk|url"
    r"|png|jpe?g|gif|svg|wal|.*-(wal|shm|journal))"
)
# Columns whose headings hold these words are named first, and never only counted.
_TELLING = re.compile(
    r"link|enlace|lien|verknüpf|depend|block|predec|start|begin|end\b|finish|due|date|deadline"
    r"|fecha|data\b|datum|estima|points|work|hours|complete|resource|skill|flag"
)
_MOST_OTHER_COLUMNS = 12


def may_hold_a_table(suffix: str) -> bool:
    return not _HARMLESS_FILES.fullmatch(suffix)


def unknown_format(suffix: str, origin: str) -> Fault:
    remedy = next((text for ends, text in _REMEDIES.items() if suffix in ends), _SAVE_AS_TABLE)
    return Fault(f'lpdc does not read files that end in "{suffix}".', remedy, origin)


def subfolders(files: Mapping[str, list[str]], settings: Settings) -> Iterator[Fault]:
    """`files` are by folder. Those that the settings mention are read or ignored on purpose."""
    paths = settings.model_dump_json(include={"imports", "warehouse", "scenarios"})
    remedy = (
        "Move them up, name them under [[imports]], or name the folder in `ignore` under "
        "[reading] in lpdc.toml."
    )
    for folder, names in files.items():
        ignored = any(
            fnmatchcase(folder.casefold(), p.casefold().split("/")[0])
            for p in settings.reading.ignore
        )
        if not ignored and not re.search(rf"{re.escape(folder)}[/\\]", paths):
            yield Fault(
                f"Files in a subfolder are not read: {quoted_names(names)}.", remedy, folder
            )


def unread_columns(grid: Grid, read: Collection[str], harmless: Iterable[str]) -> list[str]:
    """The headings of filled columns. `read` holds keys, and `harmless` patterns."""
    patterns = [pattern.casefold() for pattern in harmless]

    def is_accounted_for(heading: str) -> bool:
        usual = grid.synonyms.get(heading_key(heading), heading)
        keys = map(heading_key, (heading, usual, split_note(heading)[0]))
        names = [name.casefold().replace("_", " ") for name in (heading, usual)]
        return any(key in read for key in keys) or any(
            fnmatchcase(name, pattern) for name in names for pattern in patterns
        )

    filled = (h for i, h in enumerate(grid.headings or ()) if grid.cells[str(i)].count())
    return [h for h in dict.fromkeys(filled) if h and not is_accounted_for(h)]


def columns_warning(headings: list[str], origin: str) -> Fault:
    telling = [heading for heading in headings if _TELLING.search(heading.lower())]
    ordered = dict.fromkeys((*telling, *headings))
    names = listing(map(quoted, ordered), len(telling) + _MOST_OTHER_COLUMNS)
    remedy = (
        "If one matters, map it under [[imports]] in lpdc.toml; if not, list it in `other_than`."
    )
    return Fault(f"These columns are not read: {names}.", remedy, origin)
