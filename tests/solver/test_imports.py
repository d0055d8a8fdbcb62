import ast
import subprocess
import sys
from pathlib import Path

SOLVER = Path(__file__).resolve().parents[2] / "solver"


def test_the_solver_names_only_numpy_the_standard_library_and_itself():
    outside = set()
    for file in SOLVER.rglob("*.py"):
        depth = len(file.relative_to(SOLVER).parts)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                outside |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level <= depth, f"{file.name} reaches out of solver/"
                outside |= set() if node.level else {node.module.split(".")[0]}
    assert outside - sys.stdlib_module_names == {"numpy"}


def test_it_runs_as_a_package_of_its_own_without_loading_blender_or_scipy():
    script = (
        f"import sys; sys.path.insert(0, {str(SOLVER.parent)!r}); import solver\n"
        "solver.fit([[0, 0], [1, 1], [2, 0]], solver.PH(), tolerance=0.01).to_cubics(0.01).report.as_dict()\n"
        "print(sorted({'bpy', 'mathutils', 'scipy'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
        == "[]\n"
    )
