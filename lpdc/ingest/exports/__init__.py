"""What other programs' exports mean, where a preset's mapping of columns cannot say it."""

from collections.abc import Callable

from lpdc.ingest.exports import jira, msproject
from lpdc.ingest.files.grid import Grid
from lpdc.ingest.findings import Findings

# By preset: the step that readies a file's columns for the mapping.
PREPARATIONS: dict[str, Callable[[Grid, Findings], Grid]] = {
    "jira": jira.prepare,
    "msproject": msproject.prepare,
}
