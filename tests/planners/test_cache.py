import os
import subprocess
import sys
from pathlib import Path

KERNELS = """
from planners.jit import inline, inner, kernel

@inner
def leaf(x):
    return x + 1

@inline
def branch(x):
    return 2 * leaf(x)

@kernel
def first(x):
    return branch(x)

@kernel
def second(x):
    return -branch(x)
"""


def test_a_kernel_compiled_beside_cached_ones_loads_on_its_own(tmp_path):
    Path("kernels.py").write_text(KERNELS)
    environment = os.environ | {"SKYTWIN_CACHE": str(tmp_path / "cache")}
    for name, result in [("first", 4), ("second", -4), ("second", -4)]:
        script = f"import kernels; assert kernels.{name}(1) == {result}"
        subprocess.run([sys.executable, "-c", script], check=True, env=environment)
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 4
