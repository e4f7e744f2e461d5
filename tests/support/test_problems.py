"""The property tests are only as good as the problems that they are given."""

from typing import get_args

from hypothesis import find, given, settings
from pydantic import BaseModel

from tailswap_solver import Problem
from tests.support.problems import tiny_problems


def declared(kind):
    """The fields of a record, and of the records in it."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield kind.__name__, name
            yield from declared(field.annotation)
    for inner in get_args(kind):
        yield from declared(inner)


def used(value):
    if isinstance(value, BaseModel):
        for name, inner in value:
            if inner != type(value).model_fields[name].default:
                yield type(value).__name__, name
            yield from used(inner)
    elif isinstance(value, tuple):
        for inner in value:
            yield from used(inner)


def test_a_short_run_uses_every_field_and_repeats_few_schedules():
    problems = []

    @given(tiny_problems())
    def collect(problem):
        problems.append(problem)

    collect()
    unused = set(declared(Problem)) - set(used(tuple(problems)))
    assert {name for _, name in unused} <= {"version", "type"}  # each has only one value
    assert len({problem.flights for problem in problems}) > 0.9 * len(problems)


def test_a_failure_shrinks_to_what_causes_it():
    def has_a_whole_order(problem):
        return any(order.keep_together for order in problem.orders)

    least = find(tiny_problems(), has_a_whole_order, settings=settings())
    assert (len(least.aircraft), len(least.flights), len(least.orders)) == (1, 1, 1)
    assert not (least.disruptions or least.partner_legs or least.maintenance)
