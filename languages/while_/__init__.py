"""While: assignments, branches and loops over unbounded integers."""
