"""The subcommands. Only those that serve a page import Panel."""
