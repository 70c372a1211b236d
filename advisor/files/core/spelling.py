"""Names that users may spell in several ways."""

import re
import unicodedata


def fold(text: str) -> str:
    """Drops letter case, accents and punctuation, so `Início (km/h)` is `inicio_kmh`."""
    spelt = text[:200].casefold().replace("km/h", "kmh").replace("o/oo", "‰")
    spelt = unicodedata.normalize("NFKD", spelt.replace("‰", " permille").replace("%", " percent"))
    return "_".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", spelt)))
