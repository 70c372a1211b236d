"""The commands. They alone join the advisor to the simulated train."""
