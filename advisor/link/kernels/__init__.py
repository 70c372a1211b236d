"""The compiled part of the wire, built from ext/link."""
