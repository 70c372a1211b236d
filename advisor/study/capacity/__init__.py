"""How many trains a line can carry."""
