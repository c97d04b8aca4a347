"""Relations, each given as the function from a point to the points that it is related to."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
Relation = Callable[[T], list[T]]


def empty(point: T) -> list[T]:
    return []


def identity(point: T) -> list[T]:
    return [point]


def where(holds: Callable[[T], bool]) -> Relation[T]:
    """The identity on the points that pass a test."""
    return lambda point: [point] if holds(point) else []


def image(relation: Relation[T], points: list[T]) -> list[T]:
    return [after for point in points for after in relation(point)]


def compose(*relations: Relation[T]) -> Relation[T]:
    """One after the other, from left to right."""

    def composed(point: T) -> list[T]:
        points = [point]
        for relation in relations:
            points = image(relation, points)
        return points

    return composed


def union(first: Relation[T], second: Relation[T]) -> Relation[T]:
    return lambda point: first(point) + second(point)
