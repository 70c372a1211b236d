"""Debriefs a record of format 1, which stores none, by the rules of the release that wrote it.

The figures in this folder are those releases' own. They must not follow changes in `onboard`.
The filter and the learner are borrowed from there, so stored samples check that they still agree.
"""
