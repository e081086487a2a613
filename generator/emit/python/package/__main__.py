"""Runs the plugins that are installed beside this package."""

import argparse
import json

from ._guest.discovery import PACKAGE, installed, load_plugin
from .errors import InvalidPlugin


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {PACKAGE}", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("list", help="list the installed plugins")
    for name, summary in {
        "serve": "run a plugin over stdio, for a host's processPlugin",
        "manifest": "print a plugin's manifest, for a host's webhookPlugin",
    }.items():
        commands.add_parser(name, help=summary).add_argument(
            "plugin",
            nargs="?",
            help="an entry point's name, or module:Class (default: the only plugin)",
        )
    arguments = parser.parse_args()

    if arguments.command == "list":
        for entry in installed():
            print(entry.name, entry.value)
        return
    try:
        plugin = load_plugin(arguments.plugin)
    except InvalidPlugin as error:
        parser.exit(1, f"{error}\n")
    if arguments.command == "serve":
        plugin.serve_stdio()
    else:
        print(json.dumps(plugin.manifest(), indent=2))


if __name__ == "__main__":
    main()
