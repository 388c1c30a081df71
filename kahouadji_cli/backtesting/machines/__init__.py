"""Where and when the work runs: threads, processes or a cluster, and how long it will take."""
