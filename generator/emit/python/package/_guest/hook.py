"""What plugins and their tests need to know of a hook."""

from typing import Literal, NamedTuple


class Hook(NamedTuple):
    """One row of the catalog's table."""

    fingerprint: str
    """Its kind, a colon and a digest of its schemas."""

    method: str | None = None
    """The method of `Plugin` that handles it, if plugins may."""

    none: Literal["nothing", "null", "keep", "ignored"] = "nothing"
    """What a handler that returns None means. For `ignored`, no result is sent."""

    value: str | None = None
    """The field that a filter transforms, if not its whole input."""

    cancellable: bool = False

    @property
    def kind(self) -> str:
        return self.fingerprint.partition(":")[0]
