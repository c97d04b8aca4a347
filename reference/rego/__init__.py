"""The reference semantics of Rego: top-down and eager, with no index and no cache."""

from twinrun.reference.rego.evaluator import evaluate

__all__ = ["evaluate"]
