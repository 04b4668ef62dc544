"""Keeps a fault in the estimating code from taking the safety kernel down with it."""

import logging
from types import TracebackType

from secure_fusion_ros.common.diagnosis import Finding, Level


class Breaker:
    """A context that holds back an exception, and logs the first."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.error: Exception | None = None
        """The latest."""
        self.is_tripped = False

    def reset(self) -> None:
        """The code that failed has started afresh. Its error stays on record."""
        self.is_tripped = False

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> bool:
        if not isinstance(error, Exception):
            return False
        if self.error is None:
            logging.getLogger("secure_fusion_ros").error("%s failed", self._name, exc_info=error)
        self.error, self.is_tripped = error, True
        return True

    def rethrow(self) -> None:
        """For a run that drives no vehicle, and whose result would be wrong."""
        if self.error:
            raise self.error

    def findings(self) -> list[Finding]:
        message = f"{self._name} failed with {self.error!r}; the log has the traceback"
        return [Finding("internal error", Level.ERROR, message, {})] if self.error else []
