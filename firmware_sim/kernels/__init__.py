"""The long train's plant, built from ext/firmware. It shares no code with the predictor."""
