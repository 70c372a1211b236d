"""SFERA journey and segment profiles (UIC IRS 90940)."""
