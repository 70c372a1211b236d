"""Gives a merged cell's value to every row and column that it shows in."""

from collections.abc import Collection, Iterable, Iterator

from advisor.files.sheets.parts import Merge


def unmerged(
    rows: Iterable[tuple[int, list[str]]],
    merges: Iterable[Merge],
    header: int,
    width: int = 0,
    once: Collection[int] = (),
) -> Iterator[tuple[int, list[str]]]:
    """A heading is not spread sideways, nor below the `header` row, and data not beyond `width`.
    The columns in `once` name a thing at a point, which a taller cell does not make two."""
    waiting = sorted(merges, reverse=True)
    open_: list[tuple[Merge, str]] = []
    for number, cells in rows:
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            if merge.top == number and merge.left < len(cells) and cells[merge.left]:
                if number <= header:
                    merge = merge._replace(right=merge.left, bottom=min(merge.bottom, header))
                open_.append((merge, cells[merge.left]))
        open_ = [(merge, text) for merge, text in open_ if merge.bottom >= number]
        for merge, text in open_:
            last = max(merge.left, min(merge.right, width - 1))
            cells += [""] * (last + 1 - len(cells))
            for column in range(merge.left, last + 1):
                is_first = (number, column) == (merge.top, merge.left)
                if is_first or number <= header or column not in once:
                    cells[column] = text
        yield number, cells
