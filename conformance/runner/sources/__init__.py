"""Where cases come from. A source is a function that gives a `Batch` its cases."""
