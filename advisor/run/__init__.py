"""The one run loop, shared by the cab and by headless runs."""
