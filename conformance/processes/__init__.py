"""Child processes that can be limited, and that never outlive the run."""
