"""Studies on the predictor: trains compared, restrictions priced, and lines sized."""
