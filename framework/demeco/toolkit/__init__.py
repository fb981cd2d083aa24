"""For plugins: `resampling`, `likelihood`, `formulas` and `capture`. Import each by its own name."""
