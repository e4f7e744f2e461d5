"""The model card, in Markdown."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tailswap_ml._features import Part
from tailswap_ml._model import Model
from tailswap_ml._records import Solved
from tailswap_ml._training.cart import FOLDS
from tailswap_ml._training.splits import Lesson, Trial
from tailswap_ml._training.timing import Trace, mean_ratio, to_the_same_cost

_QUESTIONS: dict[Part, str] = {
    "connections": "Will this connection turn short?",
    "aircraft": "Will recovery change this aircraft's flying?",
}


class Timed(NamedTuple):
    solved: Solved
    plain: Trace
    guided: Trace


def card(
    model: Model,
    source: str,
    solves: Sequence[Solved],
    lessons: dict[Part, Lesson],
    timings: Sequence[Timed],
) -> str:
    sections = [f"# Model card: {model.fingerprint}", "## Data", _data(source, solves)]
    for part, lesson in lessons.items():
        sections += [f"## {_QUESTIONS[part]}", *_lesson(lesson)]
    sections += ["## Solve time on held-out scenarios", *_times(timings)]
    return "\n\n".join(sections) + "\n"


def _data(source: str, solves: Sequence[Solved]) -> str:
    flights = [solved.flights for solved in solves]
    rows = [
        ("source", source),
        ("solves", len(solves)),
        ("held out", sum(solved.held_out for solved in solves)),
        ("scenarios", len({solved.scenario for solved in solves})),
        ("networks", len({solved.network for solved in solves})),
        ("flights", f"{min(flights):,} to {max(flights):,}"),
        ("labels", "model-labelled: they are what the solver did"),
    ]
    return table(("", ""), rows)


def _lesson(lesson: Lesson) -> Iterator[str]:
    ratio = f"{lesson.no / lesson.yes:.1f}" if lesson.yes else "undefined"
    yield (
        f"{lesson.yes:,} yes and {lesson.no:,} no: an imbalance ratio of {ratio}. A miss costs "
        f"that many false alarms.\nEach tree is pruned by {FOLDS}-fold cross-validation "
        "within its own training data."
    )
    tree = lesson.by_scenario.tree
    if tree is None:
        yield "No tree did better than a constant answer, so the model has no opinion here."
        return
    trials = {
        "stratified 80/20, which leaks between rows of one solve": lesson.stratified,
        "by scenario: this model": lesson.by_scenario,
        "by network": lesson.by_network,
    }
    heads = "leaves", "true yes", "false no", "false yes", "true no", "sensitivity", "specificity"
    yield table(("split", *heads), [(name, *_answers(it)) for name, it in trials.items() if it])
    if lesson.by_network is None:
        yield "A split by network needs two or more networks."
    yield "\n".join(["```text", *tree.drawn(), "```"])


def _answers(trial: Trial) -> tuple[object, ...]:
    answers = trial.answers
    rates = ("" if it is None else f"{it:.1%}" for it in (answers.sensitivity, answers.specificity))
    return trial.tree.leaves if trial.tree else "no tree", *answers, *rates


def _times(timings: Sequence[Timed]) -> Iterator[str]:
    if not timings:
        yield "Not measured."
        return
    rows = []
    for solved, plain, guided in timings:
        before, after = to_the_same_cost(plain, guided)
        times = f"{before:.2f}", f"{after:.2f}" if guided.reached(plain.cost) else "not reached"
        costs = (f"{each.cost:,.2f}" for each in (plain, guided))
        proofs = (f"{each.seconds:.2f}" if each.proven else "none" for each in (plain, guided))
        rows.append((solved.flights, *costs, *times, *proofs))
    yield "Seconds of processor time, from cold on one thread, one run each."
    measures = "cost", "to crg's cost", "to a proof"
    yield table(("flights", *(f"{m}: {it}" for it in measures for m in ("crg", "ml-crg"))), rows)
    yield verdict(timings)


def verdict(timings: Sequence[Timed]) -> str:
    pairs = [(timed.plain, timed.guided) for timed in timings]
    to_cost = mean_ratio(to_the_same_cost(*pair) for pair in pairs)
    to_proof = mean_ratio((a.seconds, b.seconds) for a, b in pairs if a.proven and b.proven)
    missed = sum(not guided.reached(plain.cost) for plain, guided in pairs)
    proof = f", and a proof in {to_proof:.2f} of it" if to_proof else ""
    text = f"ml-crg reached crg's cost in {to_cost:.2f} of crg's time{proof} (geometric means)."
    if missed:
        text += f" On {missed} it did not reach that cost, which counts as the limit."
    return text


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
