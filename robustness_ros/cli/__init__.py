"""The `robustness` command. Each subcommand imports the library only when it runs, so --help is instant."""

from robustness_ros.cli.program import main

__all__ = ["main"]
