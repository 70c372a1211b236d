"""What the two railtoolkit schemas share."""

from collections.abc import Sequence

from advisor.files.core.document import Section
from advisor.files.core.unread import note_unread, some_of

VERSIONS = ("2022.05", "2024.07")
LABELS = ("id", "name", "description", "UUID", "picture")


def entries_of(root: Section, key: str, otherwise: str) -> list[Section]:
    if key not in root:
        raise root.source.error(f"this railtoolkit file has no '{key}'. {otherwise}")
    version = str(root.value("schema_version"))
    if version not in VERSIONS:
        message = f"version {version} is not known. Use {' or '.join(VERSIONS)}."
        raise root.error(message, "schema_version")
    root.skip("schema")
    entries = root.sections(key)
    if not entries:
        raise root.error("the list is empty. Add an entry.", key)
    return entries


def chosen(entries: Sequence[Section], what: str) -> Section:
    """The only one, or the one that the user picked."""
    names = [entry.text("id", entry.text("name", str(n))) for n, entry in enumerate(entries, 1)]
    entry = entries[entries[0].source.pick(names, what)]
    entry.skip(*LABELS)
    leave_out([other for other in entries if other is not entry], what)
    return entry


def leave_out(entries: Sequence[Section], what: str) -> None:
    """Names whole paths, trains or vehicles that are no part of the run."""
    for entry in entries:
        entry.skip_all()
    if names := [f"'{entry.text('id', entry.text('name', '?'))}'" for entry in entries]:
        note_unread(entries[0].source, f"the other {what}, {some_of(names)}", may_restrict=False)
