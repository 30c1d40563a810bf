import subprocess
import sys

SCRIPT = """
import numpy
from threadpoolctl import threadpool_info, threadpool_limits
from explorer.base.blas import one_blas_thread

def threads():
    return {library["num_threads"] for library in threadpool_info()}

with one_blas_thread():
    import scipy.linalg
threadpool_limits(2)
before, first, second = threads(), one_blas_thread(), one_blas_thread()
first.__enter__()
second.__enter__()
first.__exit__(None, None, None)
assert threads() <= {1}, threads()
second.__exit__(None, None, None)
assert threads() == before, threads()
"""


def test_overlapping_blocks_limit_a_library_that_came_late_and_then_free_it():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
