import subprocess
import sys

import pytest

PROGRAM = """
import numba, psutil
from app.server.memory import settle_before_fork

def compiler_bytes():
    return sum(each.rss for each in psutil.Process().memory_maps() if "libllvmlite" in each.path)

numba.njit(lambda: 1)()
before = compiler_bytes()
settle_before_fork()
print(compiler_bytes() < before / 2, numba.njit(lambda: 2)())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux tells which pages were written.")
def test_the_compiler_is_unmapped_and_still_works():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True) == "True 2\n"
