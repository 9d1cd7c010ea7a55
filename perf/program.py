"""Runs moda for the scripts beside this one."""

import argparse
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Report = dict[str, Any]

BUILT_PROGRAM = Path(__file__).resolve().parents[1] / "build/release/bin/moda"


class RunFailedError(SystemExit):
    """Unless it is caught, it ends a script with its message and no traceback."""


@dataclass(frozen=True)
class Program:
    path: Path

    def __call__(self, options: str, *files: str | Path, ranks: int = 0) -> Report:
        """The report of a verified run. `options` are split at spaces, and `files` are not."""
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        bound = {"OMP_PROC_BIND": "spread", "OMP_PLACES": "cores"}
        if ranks > (os.cpu_count() or 1):
            launcher += ["--oversubscribe", "--bind-to", "none"]
            bound = {"OMP_PROC_BIND": "false"}
        command = [*launcher, str(self.path), *options.split(), *map(str, files), "--json", "-"]
        environment = bound | os.environ
        done = subprocess.run(
            command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=False
        )
        if done.returncode != 0:
            raise RunFailedError(f"moda {options} ended with status {done.returncode}")
        report: Report = json.loads(done.stdout)
        return report

    def beside(self, name: str) -> "Program":
        """The program of that name in the same folder, or without a name this one."""
        return Program(self.path.with_name(name)) if name else self

    def has_mpi(self) -> bool:
        listing = subprocess.run([self.path, "list"], capture_output=True, text=True, check=False)
        return "No MPI" not in listing.stdout


def bytes_a_cell(report: Report) -> float:
    return float(report["peak_memory_bytes"] / report["cells"])


def to_program(text: str) -> Program:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no {text}; build it with ./quickstart.sh")
    return Program(Path(text).resolve())


def parser_with_program(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--program", type=to_program, default=str(BUILT_PROGRAM))
    return parser
