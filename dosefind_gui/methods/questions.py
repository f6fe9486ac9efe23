"""Settings as questions, so that the window can offer them without knowing what they belong to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from msgspec.structs import replace

from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.support.wording import (
    format_number,
    format_percent,
    parse_number,
    parse_probability,
    parse_whole_number,
)

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")


@dataclass(frozen=True)
class Question(Generic[T_co]):
    """One field of a form."""

    label: str
    current: str
    answer: Callable[[str], T_co]  # takes what was typed, or one of the options, and gives the changed settings
    options: tuple[str, ...] = ()
    hint: str = ""
    when_blank: str = ""
    rare: bool = False  # it is folded away
    fixes_prior: bool = False  # after an answer, the prior no longer follows the physicians' guesses

    def then(self, finish: Callable[[T_co], T]) -> "Question[T]":
        """Return the same question, with `finish` applied to its answer."""
        return Question(**{**vars(self), "answer": lambda text: finish(self.answer(text))})


@dataclass(frozen=True)
class EditableFigure(Generic[T_co]):
    """A drawing of settings. `drag` takes a handle's index and its new x and y, and gives the changed settings."""

    captioned: CaptionedFigure
    drag: Callable[[int, float, float], T_co] | None = None


def choice(
    label: str,
    options: Mapping[str, object],
    current: object,
    answer: Callable[..., T],
    *,
    hint: str = "",
    rare: bool = False,
    fixes_prior: bool = False,
) -> Question[T]:
    """Return a question with fixed options. `options` maps each text to the value that `answer` gets."""
    shown = next((text for text, value in options.items() if value == current), "")
    return Question(
        label, shown, lambda text: answer(options[text]), tuple(options), hint=hint, rare=rare, fixes_prior=fixes_prior
    )


def count_question(settings: Any, label: str, key: str, hint: str = "") -> Question[Any]:
    """Return a question for the field `key`, which is a whole number."""
    current = str(getattr(settings, key))
    return Question(label, current, lambda text: replace(settings, **{key: parse_whole_number(text)}), hint=hint)


def number_question(settings: Any, label: str, key: str, hint: str = "", *, rare: bool = False) -> Question[Any]:
    """Return a question for the field `key`, which is a number."""
    current = format_number(getattr(settings, key))
    return Question(label, current, lambda text: replace(settings, **{key: parse_number(text)}), hint=hint, rare=rare)


def percent_question(settings: Any, label: str, key: str, hint: str = "", *, rare: bool = False) -> Question[Any]:
    """Return a question for the field `key`, which is a probability."""
    current = format_percent(getattr(settings, key))
    return Question(
        label, current, lambda text: replace(settings, **{key: parse_probability(text)}), hint=hint, rare=rare
    )
