from typing import TypeAlias

from ._guest.hook import Hook

NAME: str
VERSION: str
HOOKS: dict[str, Hook]
Capability: TypeAlias = str
