"""The compiled part of the model, built from ext/model."""
