"""The naive evaluators: executable specifications, short enough to audit."""
