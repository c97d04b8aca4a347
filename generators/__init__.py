"""Program generators, reduction steps and scaling workloads."""
