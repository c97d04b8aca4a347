"""The third back end: a stratum's whole semi-naive loop as machine code, over packed rows in flat memory."""
