"""Parses the command line, and turns each failure into one line.

This file imports only the standard library, so that --help works and a missing package is named.
"""

import argparse
import io
import math
import sys
from pathlib import Path

from moda_plot.messages import PlotError

COMMANDS = {
    "scaling": "Time against cells, parallel efficiency, and the stages",
    "throughput": "Cells per second against the share of the memory",
    "roofline": "Each stage against the ceilings that its run measured",
    "compare": "Rates, efficiencies and performance portability on several machines",
    "picture": "A plane of the optical depth, with escape paths and the error",
}
CHOICE = """Without a command, the files decide: picture for HDF5, compare for several machines,
roofline for single runs, throughput for a sweep over --memory, and else scaling."""

PICTURE_DEFAULTS = {"reference": None, "normal": None, "zoom": None, "unit": None, "bin": 0}
# Installing matplotlib brings NumPy and Pillow too.
PACKAGES = {"matplotlib": "matplotlib", "numpy": "matplotlib", "PIL": "matplotlib", "h5py": "h5py"}


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def add_picture_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("options of picture")
    group.add_argument(
        "--reference", type=Path, metavar="FILE", help="a result to measure the error against"
    )
    group.add_argument(
        "--normal", choices=["x", "y", "z"], help="the axis to look along (z, or what suits a mesh)"
    )
    group.add_argument("--zoom", type=positive, help="the half-width around the deepest point")
    group.add_argument("--unit", help="the unit of length to name on the axes, such as cm")
    group.add_argument("--bin", type=int, help="the energy bin (0)")


def parser_for(command: str | None) -> argparse.ArgumentParser:
    if command:
        parser = argparse.ArgumentParser(description=COMMANDS[command])
    else:
        listing = "\n".join(f"  {name:12}{purpose}" for name, purpose in COMMANDS.items())
        parser = argparse.ArgumentParser(
            prog="moda-plot",
            usage="%(prog)s [COMMAND] FILE... [OPTIONS]",
            description=f"Draws what moda has written.\n\ncommands:\n{listing}\n\n{CHOICE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    parser.add_argument("words", nargs="+", metavar="FILE", help="from moda's --json or --output")
    parser.add_argument(
        "--labels", nargs="+", metavar="NAME", help="a name for each file; in compare, its platform"
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="a PNG, PDF or SVG (the command's name, as scaling.png; for a picture, tau.png)",
    )
    if command in (None, "picture"):
        add_picture_options(parser)
    parser.set_defaults(**PICTURE_DEFAULTS)
    return parser


def run(command: str | None) -> None:
    arguments = parser_for(command).parse_intermixed_args()
    if command is None and arguments.words[0] in COMMANDS:
        command = arguments.words.pop(0)
    arguments.files = [Path(word) for word in arguments.words]
    arguments.picture_options = [
        f"--{name}" for name, usual in PICTURE_DEFAULTS.items() if getattr(arguments, name) != usual
    ]
    if not arguments.files:
        hint = "; put the files before --labels" if arguments.labels else ""
        raise PlotError(f"{command} needs a file{hint}")
    if arguments.labels and len(arguments.labels) != len(arguments.files):
        raise PlotError("--labels needs one name for each file")

    from moda_plot import commands

    try:
        commands.run(command, arguments)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        # The readers check the keys that all plots need. This covers damage deeper in a file.
        files = ", ".join(arguments.words)
        raise PlotError(f"cannot draw {files}: a value is missing or wrong ({error!r})") from error


def main(command: str | None = None) -> None:
    """The scripts in perf/ each fix the command."""
    # A batch job's locale may lack a character of a table or of a file's name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        run(command)
    except PlotError as error:
        sys.exit(f"moda-plot: error: {error}")
    except ModuleNotFoundError as error:
        package = PACKAGES.get((error.name or "").partition(".")[0])
        if package is None:
            raise
        sys.exit(
            f"moda-plot: error: {sys.executable} has no {package}; install it with "
            f"'pip install {package}' or 'apt install python3-{package}', or name another Python "
            "in MODA_PYTHON"
        )
