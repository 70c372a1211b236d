"""Every kind of table."""

from advisor.files.tables import line, moves, restrictions, section_times, timetable

# A table of only from, to and limit could be either of the first two. It is usually a list.
LAYOUTS = {
    "restrictions": restrictions.LAYOUT,
    "line": line.LAYOUT,
    "timetable": timetable.LAYOUT,
    "section-times": section_times.LAYOUT,
    "script": moves.LAYOUT,
}
