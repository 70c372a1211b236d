"""A long train's plan, made by working its levers as its advice will."""
