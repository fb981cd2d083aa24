"""The bevertonholt plugin."""
