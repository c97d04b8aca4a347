"""MirrorQL programs: valid ones, near misses, their features, reduction steps and workloads."""
