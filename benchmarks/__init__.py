"""Speed, as ratios to a peer in the same run. Each module has `rows(mesh)`."""

import atexit
import os
import shutil
import tempfile

# Benchmarks never see the user's disk cache. The processes that they start inherit their own.
if "GNOMON_BENCHMARK_CACHE" not in os.environ:
    os.environ["GNOMON_BENCHMARK_CACHE"] = tempfile.mkdtemp(prefix="gnomon-benchmarks-")
    atexit.register(shutil.rmtree, os.environ["GNOMON_BENCHMARK_CACHE"], ignore_errors=True)
os.environ["GNOMON_CACHE"] = os.environ["GNOMON_BENCHMARK_CACHE"]
os.environ.pop("GNOMON_CACHE_GB", None)
