"""Readers that turn users' files into the model."""
