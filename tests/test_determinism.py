import re

from optbench.methods.catalog import BUILT_IN
from tests.support import ROOT, cli, results_of, write

OWN = [kind.name for kind in BUILT_IN if not kind.__module__.endswith("outside")]


def test_counts_and_bits_do_not_depend_on_vector_width_or_workers():
    write(
        "same.yaml",
        f"""
        protocol: papers
        methods: [{", ".join(OWN)}, {{method: ADD, memory: 3}}]
        functions: tadss-2015
        dimensions: [38, 1002]
        stop: {{max_iterations: 60}}
        time_limit: 10min
        """,
    )
    cli("run", "same.yaml", "-o", "native", "-j", "2")
    plainest = {
        "NUMBA_CPU_NAME": "generic",
        "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4",
    }
    cli("run", "same.yaml", "-o", "generic", "-j", "1", env=plainest | {"NUMBA_CACHE_DIR": "generic-cache"})
    native = results_of("native")
    assert len(native) == (len(OWN) + 1) * 60
    assert native == results_of("generic")


def test_no_method_or_kernel_calls_blas_or_numpys_own_sums():
    sources = [*(ROOT / "optbench" / "methods").glob("*.py"), *(ROOT / "testfuncs").rglob("*.py")]
    forbidden = re.compile(r" @ |np\.(dot|vdot|inner|matmul|einsum|linalg|sum|exp|sin|cos)\b|\.sum\(")
    assert sources
    assert [path.name for path in sources if forbidden.search(path.read_text("utf-8"))] == []
