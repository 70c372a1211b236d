"""The panels of the cab, one a file."""
