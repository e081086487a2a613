"""Finds installed plugins by their entry points."""

from importlib.metadata import EntryPoint, entry_points

from .._plugin import Plugin
from ..errors import InvalidPlugin

PACKAGE = __name__.rsplit(".", 2)[0]
GROUP = f"{PACKAGE}.plugins"


def installed() -> list[EntryPoint]:
    """List the entry points of the installed plugins, without importing them."""
    return sorted(entry_points(group=GROUP), key=lambda entry: entry.name)


def discover_plugins() -> dict[str, Plugin]:
    """Import every installed plugin. Give each by the name of its entry point."""
    return {entry.name: load_plugin(entry.name) for entry in installed()}


def load_plugin(name: str | None) -> Plugin:
    """Import a plugin by its entry point's name, or as `module:Class`."""
    if name is not None and ":" in name:
        return _plugin_at(EntryPoint(name, name, GROUP))
    entries = installed()
    matching = [entry for entry in entries if name in (None, entry.name)]
    if len(matching) == 1:
        return _plugin_at(matching[0])
    if not entries:
        raise InvalidPlugin(f"No installed package has an entry point in {GROUP}.")
    problem = "Several plugins match" if matching else f"No plugin is named {name}"
    choices = ", ".join(f"{entry.name} ({entry.value})" for entry in entries)
    raise InvalidPlugin(f"{problem}. Name one of these: {choices}.")


def _plugin_at(entry: EntryPoint) -> Plugin:
    try:
        found = entry.load()
    except (ImportError, AttributeError) as error:
        raise InvalidPlugin(f"{entry.value} cannot be loaded: {error}.") from error
    if isinstance(found, type) and issubclass(found, Plugin):
        return found()
    if isinstance(found, Plugin):
        return found
    raise InvalidPlugin(f"{entry.value} is not a {PACKAGE}.Plugin.")
