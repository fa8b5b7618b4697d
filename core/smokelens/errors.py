"""The one error that bad input raises."""


class SmokeLensError(ValueError):
    """Input that cannot be used. The message gives the file, the cause and the remedy."""

    def __init__(self, cause: str, remedy: str, source: str = "") -> None:
        super().__init__(cause, remedy, source)
        self.cause = cause
        self.remedy = remedy
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return f"{prefix}{self.cause} {self.remedy}"
