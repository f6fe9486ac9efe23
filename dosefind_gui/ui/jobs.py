"""Computing off the window's thread. A newer request cancels the older, whose results are dropped."""

import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from dosefind_gui.support.errors import DosefindError

T = TypeVar("T")

Checkpoint = Callable[[], None]


class _CancelledError(Exception):
    pass


class Job(QObject, Generic[T]):
    """A runner of `task(*request, checkpoint)` on a thread of its own, so that no job waits for another.

    A task yields results, each better than the last. `result` and `error` always belong to the
    latest request, and `changed` is emitted when they or `running` change.
    """

    changed = Signal()
    _reported = Signal(int, object, str, bool)
    _failed = Signal(object)

    def __init__(self, parent: QObject, task: Callable[..., Iterable[T]], delay: int = 1) -> None:
        super().__init__(parent)
        self.result: T | None = None
        self.error = ""
        self.running = False
        self._task = task
        self._request: tuple[object, ...] | None = None
        self._revision = 0
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="dosefind-job")
        self._start = QTimer(self, singleShot=True, interval=delay)  # in ms: the page is drawn before the task competes
        self._start.timeout.connect(lambda: self._thread.submit(self._run, self._revision, self._request or ()))
        self._reported.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        self._failed.connect(self._pass_on, Qt.ConnectionType.QueuedConnection)

    def request(self, *request: object) -> None:
        """Run the task on these immutable values, in place of any earlier run. Repeating the latest does nothing."""
        if request != self._request:
            self.cancel()
            self._request = request
            self.running = True
            self._start.start()

    def is_for(self, *request: object) -> bool:
        """Say whether these values are those of the latest request."""
        return request == self._request

    def cancel(self) -> None:
        """Drop the latest request, and its result."""
        self._start.stop()
        self._revision += 1
        self._request = None
        self.result = None
        self.error = ""
        self.running = False

    def shut_down(self) -> None:
        """Cancel, and wait for the thread to end."""
        self.cancel()
        self._thread.shutdown(cancel_futures=True)

    def _run(self, revision: int, request: tuple[object, ...]) -> None:
        def checkpoint() -> None:
            if revision != self._revision:
                raise _CancelledError

        result = None
        problem = ""
        try:
            checkpoint()
            for result in self._task(*request, checkpoint):
                self._reported.emit(revision, [result], "", True)
        except _CancelledError:
            return
        except DosefindError as error:
            result = None
            problem = str(error)
        except Exception as error:
            self._failed.emit(error)
            result = None
            problem = f"Something went wrong inside Dosefind ({type(error).__name__})."
        self._reported.emit(revision, [result], problem, False)

    def _receive(self, revision: int, boxed: list[Any], error: str, running: bool) -> None:
        if revision == self._revision:
            self.result = boxed[0]
            self.error = error
            self.running = running
            self.changed.emit()

    def _pass_on(self, error: Exception) -> None:
        sys.excepthook(type(error), error, error.__traceback__)
