"""A tally in words and as JSON."""

from advisor.base.units import KMH, figure
from advisor.link.fix import Fix
from advisor.monitor.tally import Tally
from advisor.words.measures import clock


def fix_text(fix: Fix) -> str:
    parts = [] if fix.utc is None else [f"{clock(int(fix.utc))} UTC"]
    if fix.place is None:
        return "  ".join([*parts, "no fix"])
    parts.append("{:.6f}, {:.6f}".format(*fix.place))
    parts.append("no speed" if fix.speed is None else f"{fix.speed / KMH:.1f} km/h")
    if fix.accuracy is not None:
        parts.append(
            f"error {fix.accuracy:.2g} m" if fix.accuracy < 10 else f"error {fix.accuracy:.0f} m"
        )
    if fix.hdop is not None:
        parts.append(f"HDOP {fix.hdop:.1f}")
    return "  ".join(parts)


def rejected_text(tally: Tally) -> str:
    kinds = ", ".join(f"{kind} {count}" for kind, count in tally.rejected.most_common())
    return f"{tally.rejected.total()} rejected ({kinds})" if kinds else "none rejected"


def summary_json(tally: Tally, seconds: float) -> dict[str, object]:
    """With no `seconds`, as of a capture that has no clock in it, the rates are null."""

    def rate(count: int) -> float | None:
        return figure(count / seconds, 2) if seconds else None

    return {
        "seconds": figure(seconds),
        "bytes": tally.bytes,
        "bytes_per_s": rate(tally.bytes),
        "types": [
            {
                "type": name,
                "count": s.count,
                "per_s": rate(s.count),
                "used": s.is_used,
                "last": s.last,
            }
            for name, s in sorted(tally.types.items())
        ],
        "fixes": tally.fixes,
        "fix": tally.fix and _fix_json(tally.fix),
        "rejected": tally.rejected.total(),
        "rejected_by_kind": dict(tally.rejected),
        "rejections": [rejection._asdict() for rejection in tally.rejections],
        "complaint": tally.complaint,
    }


def _fix_json(fix: Fix) -> dict[str, float | None]:
    latitude, longitude = fix.place or (None, None)
    values = {
        "utc_s": fix.utc,
        "lat": latitude,
        "lon": longitude,
        "speed_kmh": None if fix.speed is None else fix.speed / KMH,
        "accuracy_m": fix.accuracy,
        "hdop": fix.hdop,
    }
    return {
        key: None if value is None else figure(value, 8 if key in ("lat", "lon") else 3)
        for key, value in values.items()
    }
