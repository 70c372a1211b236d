"""The project's own TOML formats."""
