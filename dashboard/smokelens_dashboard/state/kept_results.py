"""Results that are kept while a live record grows, so that an update does not cost more with every plume."""

from collections.abc import Callable, Sequence

from smokelens import Plume, Result
from smokelens.live.proposals import still_holds
from smokelens_dashboard.state.session import Session


class KeptResults:
    def __init__(self, session: Session, analyze: Callable[[Sequence[Plume]], list[Result]]) -> None:
        self._session, self._analyze = session, analyze
        self._kept: dict[int, Result] = {}

    @property
    def outdated(self) -> bool:
        return len(self._holding()) < len(self._kept)

    def of(self, plumes: Sequence[Plume]) -> list[Result]:
        known = self._holding()
        missing = [plume for plume in plumes if id(plume) not in known]
        known |= zip(map(id, missing), self._analyze(missing), strict=True)
        self._kept = {id(plume): known[id(plume)] for plume in plumes}
        return [known[id(plume)] for plume in plumes]

    def _holding(self) -> dict[int, Result]:
        record, method = self._session.record, self._session.method
        return {
            key: result
            for key, result in self._kept.items()
            if record and still_holds(result, record) and (result.method is method or result.method == method)
        }
