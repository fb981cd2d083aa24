"""The arnason plugin."""
