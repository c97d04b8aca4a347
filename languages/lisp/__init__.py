"""VDLisp: its syntax, reader and printer, and the errors, limits and answers that all engines share."""
