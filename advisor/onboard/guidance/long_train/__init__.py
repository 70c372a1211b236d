"""Guidance for a long train: its levers, and the plan that is made of them."""
