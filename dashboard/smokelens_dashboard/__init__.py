"""The SmokeLens page and command. Nothing here is public but the command."""
