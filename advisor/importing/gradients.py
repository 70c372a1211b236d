"""Gives a draft its gradients, from the ground's heights or from those of its rides."""

import numpy as np
from scipy.ndimage import binary_dilation

from advisor.base.errors import warn
from advisor.base.steps import Steps
from advisor.base.stretches import stretch_ends
from advisor.base.units import KM, PER_MILLE, Floats
from advisor.files.core.limits import GRADIENT
from advisor.importing.alignment import STEP
from advisor.importing.draft import Basis, LineDraft
from advisor.importing.profile import fit_profile

_PORTAL = 50.0
"""Metres beyond a tunnel or a bridge in which a tile's cell still holds the hill or the valley."""
_TOO_STEEP = 40 * PER_MILLE


def complete_gradients(draft: LineDraft, ground: Floats | None) -> None:
    """`ground` is on the alignment's grid. Where there is any, the rides' heights are not used."""
    grid = draft.alignment.grid
    tunnel, bridge = draft.tunnel.at(grid) > 0, draft.bridge.at(grid) > 0
    if ground is not None:
        heights, source, straight = ground, "the ground's heights", tunnel | bridge
    else:
        heights = np.full(len(grid), np.nan) if draft.heights is None else draft.heights
        source, straight = "the rides' heights", tunnel
    hidden = binary_dilation(straight, iterations=round(_PORTAL / STEP))
    heights = np.where(hidden, np.nan, heights)
    (known,) = np.nonzero(np.isfinite(heights))
    if len(known) < 10:
        draft.note("gradients", Basis.MISSING, "taken as level; give --heights")
        return
    # Beyond the last height there is nothing for a grade to lead to.
    part = slice(known[0], known[-1] + 1)
    outside = np.ones(len(grid), dtype=bool)
    outside[part] = False
    unknown = np.isnan(heights) & ~hidden
    fitted = fit_profile(grid[part] - grid[part][0], heights[part], (straight | unknown)[part])
    for first, last in stretch_ends(outside):
        outside[first:last] = unknown[first:last].any() and (last - first) * STEP > 4 * _PORTAL
    starts = np.append(0.0, fitted.starts[1:] + grid[part][0])
    steepest = GRADIENT.high * PER_MILLE
    values = np.clip(Steps(starts, fitted.values).at(grid), -steepest, steepest)
    draft.gradient = Steps.of(grid, np.where(outside, 0.0, values))
    for status, how, where in (
        (Basis.MEASURED, f"fitted to {source}", ~outside & ~unknown & ~straight),
        (Basis.GUESSED, "straight across a tunnel or bridge", straight & ~outside),
        (Basis.GUESSED, "straight across a gap in the heights", unknown & ~outside & ~straight),
        (Basis.MISSING, "taken as level: there are no heights", outside),
    ):
        draft.note("gradients", status, how, where)


def warn_of_steep_grades(draft: LineDraft) -> None:
    grades = draft.gradient.spans(draft.alignment.length)
    if steep := [start for start, _, value in grades if abs(value) > _TOO_STEEP]:
        warn(
            f"{len(steep)} grades are over 40 per mille, the first at km {steep[0] / KM:.1f}. "
            "Check them: the heights may follow a hill over a tunnel."
        )
