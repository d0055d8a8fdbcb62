"""Drive the installed zip in a real Blender window, with clicks and keys, as a new user would.

python scripts/drive_window.py BLENDER ZIP FOLDER [--tour NAME] [--screenshot PROGRAM]

Screenshots of each step go to a folder for each tour in FOLDER. It fails if a step has the wrong result, or
if the console shows a traceback. Blender runs with scratch preferences, so your own are not touched.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

STEPS = Path(__file__).resolve().parent / "window"
TOURS = sorted(file.stem.removesuffix("_tour") for file in STEPS.glob("*_tour.py"))
WINDOW = ("0", "0", "1400", "900")
MOST_SECONDS = 900


def drive(blender: str, extension: Path, tour: str, folder: Path, screenshot: str) -> str | None:
    """What went wrong, if anything."""
    folder.mkdir(parents=True, exist_ok=True)
    start = f"import sys; sys.path.insert(0, {str(STEPS)!r}); import stage; stage.start()"
    with tempfile.TemporaryDirectory() as user:

        def run(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
            done = subprocess.run(
                [blender, "--offline-mode", *arguments],
                env=os.environ | dict.fromkeys(("BLENDER_USER_RESOURCES", "TMPDIR", "TEMP"), user),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                timeout=MOST_SECONDS,
                check=False,
            )
            print(done.stdout, end="")
            return done

        if run("--command", "extension", "install-file", "-r", "user_default", "-e", extension).returncode:
            return f"{extension} could not be installed"
        done = run(
            "--enable-event-simulate",
            "-p",
            *WINDOW,
            "--python-expr",
            start,
            "--",
            f"{tour}_tour",
            folder,
            screenshot,
        )
    if "Traceback" in done.stdout:
        return "The console shows a traceback"
    if done.returncode or "Every step passed" not in done.stdout:
        return f"Blender stopped early or uncleanly, with status {done.returncode}"
    return None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Drive the extension in a real Blender window.")
    parser.add_argument("blender", help="the Blender program, 4.2 or later")
    parser.add_argument("zip", type=Path, help="the extension, from scripts/build_zip.py")
    parser.add_argument("folder", type=Path, help="where the screenshots go")
    parser.add_argument("--tour", choices=TOURS, help="default: all of them")
    parser.add_argument(
        "--screenshot",
        default="",
        metavar="PROGRAM",
        help="saves the screen to the PNG that it is given; on a virtual screen, Blender's own are black",
    )
    given = parser.parse_args()
    try:
        for name in [given.tour] if given.tour else TOURS:
            if failure := drive(
                given.blender, given.zip.resolve(), name, given.folder.resolve() / name, given.screenshot
            ):
                sys.exit(failure)
    except (OSError, subprocess.TimeoutExpired) as error:
        sys.exit(f"Blender could not be driven: {error}")
