"""The benchmark in Blender runs, and prints nothing but its figures."""

import json
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).resolve().parent.parent / "scripts" / "benchmark_blender.py"


def test_it_prints_json_and_exits_cleanly():
    command = [sys.executable, SCRIPT, "--strands", "20", "--points", "12", "--repeats", "1"]
    figures = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=300).stdout)
    assert (figures["operator"]["strands"], figures["live_update"]["points"]) == (20, 12)
    assert {"solve_s", "overhead_s"} <= figures["operator"].keys()
    assert {"link_ms", "overlay_ms", "total_ms"} <= figures["live_update"].keys()
