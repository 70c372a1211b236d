"""A sample in, advice out. No I/O and no clock: the same samples give the same advice."""
