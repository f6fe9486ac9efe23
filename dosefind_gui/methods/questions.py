"""Settings as questions, so that the window can offer them without knowing what they belong to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from dosefind_gui.support.figure import CaptionedFigure

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Question(Generic[T]):
    """`answer` takes what was typed, or one of `options`, and gives the changed settings.

    A rare question is folded away. After an answer that `fixes_prior`, the prior no longer follows guesses.
    """

    label: str
    current: str
    answer: Callable[[str], T]
    options: tuple[str, ...] = ()
    hint: str = ""
    when_blank: str = ""
    rare: bool = False
    fixes_prior: bool = False

    def then(self, finish: Callable[[T], U]) -> "Question[U]":
        """The same question, with `finish` applied to its answer."""
        return Question(**{**vars(self), "answer": lambda text: finish(self.answer(text))})


def choice(
    label: str, options: Mapping[str, object], current: object, answer: Callable[..., T], **more: str | bool
) -> Question[T]:
    """`options` maps each text to the value that `answer` gets."""
    shown = next((text for text, value in options.items() if value == current), "")
    return Question(label, shown, lambda text: answer(options[text]), tuple(options), **more)  # type: ignore[arg-type]


@dataclass(frozen=True)
class EditableFigure(Generic[T]):
    """A drawing of settings. `drag` takes a handle's index and its new x and y."""

    captioned: CaptionedFigure
    drag: Callable[[int, float, float], T] | None = None
