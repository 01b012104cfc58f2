"""SQL text that all three databases read alike."""

from lpdc.schemas.settings.warehouse import Source


def identifier(*parts: str) -> str:
    return ".".join('"' + part.replace('"', '""') + '"' for part in parts)


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def subquery(name: str, source: Source) -> str:
    """The source's rows as a FROM item, which leaves no room for a statement that writes."""
    if source.query:
        # The line break ends a closing comment.
        return f"({source.query.strip().rstrip(';')}\n) AS source"
    return identifier(*(source.table or name).split("."))
