"""MirrorQL's predicate core: syntax tree, parser, printer, inputs and static checks."""
