"""The global model's second stage: each series' forecast, moved by what its own past says."""
