"""The fourth stage: the plan in force, and the instruction on show."""
