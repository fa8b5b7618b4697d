"""The flags of the commands that serve the page."""

from argparse import ArgumentParser, Namespace

from smokelens_dashboard.hosting import Hosting


def add_serving_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the page").add_argument
    add("--port", type=int, metavar="N", help="default: the first free one from 5006")
    add("--no-browser", action="store_true", help="only print the address")
    add("--dark", action="store_true", help="start in the dark theme")


def hosting_from(flags: Namespace) -> Hosting:
    return Hosting(dark=flags.dark)
