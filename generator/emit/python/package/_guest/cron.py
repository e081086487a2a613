"""`ctx.cron`."""

from collections.abc import Iterable, Mapping
from typing import Annotated

from pydantic import Field

from .._calls import AsyncChannel, Channel
from .._model import OMIT, Model, Nullable
from .requests import ask, nothing


class Schedule(Model):
    """One of a plugin's schedules."""

    plugin: str
    name: str
    title: str | None = None
    hook: str
    schedule: str
    timezone: str
    data: Nullable[object] = None
    paused: bool
    next_run_at: Annotated[str | None, Field(alias="nextRunAt")] = None


def _schedules(listed: Iterable[Mapping[str, object]]) -> list[Schedule]:
    return [Schedule.from_dict(each) for each in listed]


class Cron:
    """A plugin's schedules in one tenant."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def schedule(
        self,
        name: str,
        schedule: str,
        *,
        timezone: str | None = None,
        hook: str | None = None,
        data: object = OMIT,
    ) -> None:
        """Create or replace the schedule of this name.

        It fires the plugin's handler of the task `hook`, with `data` as its input, or
        else its handler of the `cron` role.
        """
        request = ask(
            "cron.schedule",
            nothing,
            name=name,
            schedule=schedule,
            timezone=timezone,
            hook=hook,
            data=data,
        )
        self._channel.ask(request)

    def cancel(self, name: str) -> bool:
        """Remove a schedule, and say whether there was one."""
        return self._channel.ask(ask("cron.cancel", bool, name=name))

    def list(self) -> list[Schedule]:
        """List the schedules."""
        return self._channel.ask(ask("cron.list", _schedules))


class AsyncCron:
    """A plugin's schedules in one tenant."""

    def __init__(self, channel: AsyncChannel) -> None:
        self._channel = channel

    async def schedule(
        self,
        name: str,
        schedule: str,
        *,
        timezone: str | None = None,
        hook: str | None = None,
        data: object = OMIT,
    ) -> None:
        """Create or replace the schedule of this name.

        It fires the plugin's handler of the task `hook`, with `data` as its input, or
        else its handler of the `cron` role.
        """
        request = ask(
            "cron.schedule",
            nothing,
            name=name,
            schedule=schedule,
            timezone=timezone,
            hook=hook,
            data=data,
        )
        await self._channel.ask_async(request)

    async def cancel(self, name: str) -> bool:
        """Remove a schedule, and say whether there was one."""
        return await self._channel.ask_async(ask("cron.cancel", bool, name=name))

    async def list(self) -> list[Schedule]:
        """List the schedules."""
        return await self._channel.ask_async(ask("cron.list", _schedules))
