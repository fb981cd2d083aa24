"""The bhattacharya plugin."""
