"""Cells, braille dots and large letters: drawing that knows nothing of trains."""
