"""Pseudo-terminals, which Windows lacks."""

import os

import pytest

needs_pty = pytest.mark.skipif(not hasattr(os, "openpty"), reason="this system has no pty")


def pseudo_terminal():
    """Skips the test where there can be none."""
    return pytest.importorskip("firmware_sim.terminal").PseudoTerminal()
