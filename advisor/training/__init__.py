"""Driver training: the record of a run, its score, its debrief and the history."""
