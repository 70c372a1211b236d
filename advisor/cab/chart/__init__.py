"""The layers of the view ahead."""
