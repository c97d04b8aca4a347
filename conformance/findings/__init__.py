"""From a failing case to a finding: reduction, blame, grouping and storage."""
