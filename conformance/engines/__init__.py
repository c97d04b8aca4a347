"""Engines: everything that turns a case into an outcome, behind one interface."""
