"""`make bench` runs these; `make bench ONLY="window drag"` runs some."""

import importlib
import os
import platform
import sys
import tempfile

BENCHMARKS = ("window", "drag", "loading", "startup", "users", "live", "batch", "report")

if __name__ == "__main__":
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as home:
            os.environ["SMOKELENS_HOME"] = home
            print(f"\n== {name}", flush=True)
            importlib.import_module(f"tests.benchmarks.bench_{name}").main()
