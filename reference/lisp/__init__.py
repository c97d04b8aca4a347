"""VDLisp's executable specification: a tree walker over plain objects and a chain of frames."""
