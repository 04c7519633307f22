"""The window now asks the planner."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from gmaoa_gui._released.answers__advice import advice
from gmaoa_gui._released.answers__choices import Choice, choice_of, choices
from gmaoa_gui._released.answers__estimating import model_advice
from gmaoa_gui.answers._planning import entry_of
from gmaoa_gui.answers.estimating import ModelAnswer, estimate
from gmaoa_gui.answers.exporting import write_plan
from gmaoa_gui.answers.finding import Answer, Need, find
from gmaoa_gui.answers.improving import improve
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.jobs.monitor import Monitor


@dataclass(frozen=True)
class Question:
    """All of an experiment that decides which designs suit it."""

    need: Need
    interactions: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, experiment: Experiment) -> Self:
        experiment.check_factors()
        need = Need(
            experiment.levels,
            experiment.strength,
            max_runs=experiment.max_runs,
            nearly_orthogonal=experiment.nearly_orthogonal or bool(experiment.interactions),
        )
        need.check_limits()
        return cls(need, experiment.pairs)


@dataclass(frozen=True)
class Offers:
    question: Question
    answer: Answer
    choices: tuple[Choice, ...]

    def advice(self, names: Sequence[str]) -> str:
        answer = self.answer
        return model_advice(answer, names) if isinstance(answer, ModelAnswer) else advice(answer)

    def beat(self, own: Choice) -> bool:
        """Whether one of as many runs is more efficient, or as efficient and less aliased."""
        return any(
            choice.entry.design.runs == own.entry.design.runs
            and (-choice.efficiency, choice.entry.word_counts)
            < (-own.efficiency, own.entry.word_counts)
            for choice in self.choices
        )


def known_offers(catalog: Catalog, question: Question) -> Offers:
    if question.interactions:
        return _offers(question, estimate(catalog, question.need, question.interactions))
    return _offers(question, find(catalog, question.need))


def improved_offers(
    catalog: Catalog,
    question: Question,
    monitor: Monitor,
    show: Callable[[Offers], object],
    *,
    seconds: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Offers:
    answer = improve(
        catalog,
        question.need,
        monitor,
        seconds=seconds,
        workers=workers,
        scheduler=scheduler,
        show=lambda so_far: show(_offers(question, so_far)),
    )
    return _offers(question, answer)


def own_choice(catalog: Catalog, experiment: Experiment) -> Choice:
    return choice_of(entry_of(catalog, experiment), experiment.pairs)


def _offers(question: Question, answer: Answer) -> Offers:
    return Offers(question, answer, tuple(choices(answer)))


def export_experiment(catalog: Catalog, experiment: Experiment, path: Path, kind: str) -> list[str]:
    return write_plan(catalog, experiment, path, kind)
