"""The host itself. Private: its public names are those of the `demeco` package."""
