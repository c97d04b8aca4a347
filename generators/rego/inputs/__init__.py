"""Inputs for a user's own policy.

The policy runs on an input, and each value remembers where in the input it came from (`traced`, `tracing`).
Each statement that ran then proposes edits that would make it go another way (`edits`, `inverses`,
`samples`). An input that does go a new way is kept, and edited in turn (`search`). Cases are the kept inputs,
and mixed and damaged copies of them (`damage`).
"""
