from typing import TypeAlias

from ._guest.hook import Hook

NAME: str
VERSION: str
PROVIDES: str | None
HOOKS: dict[str, Hook]
Capability: TypeAlias = str
