"""Worker processes of which one can crash without harm to the others."""

import multiprocessing
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class WorkerProcesses(Executor):
    """Each of some threads feeds a process of its own. A crash fails one task, and the thread starts a new process."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._processes: dict[int, ProcessPoolExecutor] = {}

    def submit(
        self, task: Callable[Arguments, Value], /, *arguments: Arguments.args, **keywords: Arguments.kwargs
    ) -> Future[Value]:
        return self._threads.submit(self._run, partial(task, *arguments, **keywords))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        for process in list(self._processes.values()):
            process.shutdown(wait)

    def _run(self, task: Callable[[], Value]) -> Value:
        thread = threading.get_ident()
        if thread not in self._processes:
            self._processes[thread] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        try:
            return self._processes[thread].submit(task).result()
        except BrokenExecutor:
            self._processes.pop(thread).shutdown()
            raise
