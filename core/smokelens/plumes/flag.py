"""A warning on a result, with what to do. It sits beside the numbers and never changes them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    code: str
    title: str
    detail: str

    @property
    def message(self) -> str:
        return f"{self.title}. {self.detail}"
