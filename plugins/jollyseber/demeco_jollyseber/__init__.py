"""The jollyseber plugin."""
