"""Generated Datalog programs, their features, their reduction, and scaling workloads."""
