"""What the two railtoolkit schemas share."""

from advisor.files.document import Section

VERSIONS = ("2022.05", "2024.07")


def chosen(root: Section, key: str, otherwise: str) -> Section:
    """The file's one path or train, or the one that the user picked."""
    if key not in root:
        raise root.source.error(f"this railtoolkit file has no '{key}'. {otherwise}")
    version = str(root.value("schema_version"))
    if version not in VERSIONS:
        message = f"version {version} is not known. Use {' or '.join(VERSIONS)}."
        raise root.error(message, "schema_version")
    entries = root.sections(key)
    if not entries:
        raise root.error("the list is empty. Add an entry.", key)
    names = [entry.text("id", entry.text("name", str(n))) for n, entry in enumerate(entries, 1)]
    return entries[root.source.pick(names, key)]
