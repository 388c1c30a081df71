"""What `benchmark` says about a suite of tasks."""
