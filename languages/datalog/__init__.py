"""Datalog: the core of Soufflé's syntax and the textbook one, fact files, and the static checks."""
