"""The cab and the dialogs that open over it."""
