"""The Textual cab."""
