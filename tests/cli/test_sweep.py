import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

PERF = Path(__file__).resolve().parents[2] / "perf"
SMALL = ("sweep", "--methods", "moda", "--threads", 1, "--repeat", 1)


def launcher(moda, code):
    """A launcher that runs `code`, and then the command."""
    script = moda.folder / "my launcher.py"
    script.write_text(f"import os, sys, time\n{code}\nos.execv(sys.argv[2], sys.argv[2:])")
    return "--launcher", f'"{sys.executable}" "{script}" {{threads}}'


@pytest.mark.usefixtures("host_threads")
def test_the_figures_follow_from_the_runs(moda):
    sizes = ("--n", "16,24,32", "--threads", "1,2", "--methods", "moda,local-rays")
    study = moda.json("sweep", *sizes)
    runs = {(r["method"], r["n"], r["threads"]): r for r in study["runs"]}
    assert len(runs) == 12
    assert all(r["verified"] and r["binding"]["OMP_PROC_BIND"] for r in runs.values())
    seconds = {key: r["seconds"] for key, r in runs.items()}
    for entry in study["efficiency"]:
        m, n, p = entry["method"], entry["n"], entry["threads"]
        assert entry["eta"] == pytest.approx(seconds[m, n, 1] / (p * seconds[m, n, p]))
    for entry in study["speedups"]:
        m, n, p = entry["method"], entry["n"], entry["threads"]
        assert entry["over_local_rays"] == pytest.approx(
            seconds["local-rays", n, p] / seconds[m, n, p]
        )
    p = min(2, study["hardware"]["processors"])
    assert len(study["efficiency"]) == len(study["speedups"]) == 6 * p
    x, y = np.log([[n**3, seconds["moda", n, p]] for n in (16, 24, 32)]).T
    fit, covariance = np.polyfit(x, y, 1, cov=True)
    assert study["exponents"]["moda"] == pytest.approx(fit[0])
    assert study["exponent_errors"]["moda"] == pytest.approx(covariance[0, 0] ** 0.5, abs=1e-6)
    assert list(moda.folder.iterdir()) == []


@pytest.mark.usefixtures("host_threads")
def test_weak_scaling_grows_the_cells_and_oversubscription_is_left_out(moda):
    many = 4 * os.cpu_count()
    study = moda.json(*SMALL, "--weak", "--dim", 2, "--n", 20, "--threads", f"1,{many}")
    assert study["runs"][1]["cells"] == pytest.approx(400 * many, rel=0.05)
    assert [run["oversubscribed"] for run in study["runs"]] == [False, True]
    assert [entry["threads"] for entry in study["efficiency"]] == [1]


def test_a_bound_parent_does_not_confine_its_runs(moda):
    done = moda(*SMALL, "--n", 8, "--json", "-", env=os.environ | {"OMP_PROC_BIND": "spread"})
    (run,) = json.loads(done.stdout)["runs"]
    assert run["hardware"]["processors"] == len(os.sched_getaffinity(0))


@pytest.mark.usefixtures("host_threads")
def test_one_size_can_take_the_thread_study(moda):
    study = moda.json(*SMALL, "--n", "8,12", "--threads", "1,2", "--thread-study-n", 12)
    assert [(run["n"], run["threads"]) for run in study["runs"]] == [(8, 2), (12, 1), (12, 2)]


def test_failures_and_time_limits_lose_no_other_run(moda):
    slow = launcher(moda, "print('banner', flush=True)\nif '--n=12' in sys.argv: time.sleep(60)")
    files = ("--json", "s.json", "--csv", "s.csv")
    done = moda(*SMALL, "--n", "8,12,16,1e5", "--time-limit", 4, *slow, *files)
    study = json.loads((moda.folder / "s.json").read_text())
    assert done.returncode == 3
    assert [run["n"] for run in study["runs"]] == [8, 16]
    assert [failure["timed_out"] for failure in study["failures"]] == [True, False]
    assert "of memory" in study["failures"][1]["message"]
    with (moda.folder / "s.csv").open(newline="") as file:
        assert [row["verified"] for row in csv.DictReader(file)] == ["true"] * 2 + ["false"] * 2


def test_a_retry_keeps_the_finished_runs(moda):
    picky = launcher(moda, "if '--n=12' in sys.argv and not os.path.exists('ready'): sys.exit(9)")
    command = (*SMALL, "--n", "8,12", *picky, "--json", "s.json")
    assert moda(*command).returncode == 3
    (first,) = json.loads((moda.folder / "s.json").read_text())["runs"]
    (moda.folder / "ready").touch()
    assert moda(*command).returncode == 0
    assert moda(*command, "--launcher", "./no-such-launcher").returncode == 3
    runs = json.loads((moda.folder / "s.json").read_text())["runs"]
    assert (runs[0], runs[1]["n"]) == (first, 12)


def test_results_can_go_to_a_pipe_and_warnings_show_once(moda, blob):
    done = moda(
        *SMALL, "--input", moda.save(blob), "--methods", "moda,global-rays", "--csv", "/dev/stdout"
    )
    assert done.stdout.count("problem,method") == 1
    assert done.stderr.count("no cell width") == 1
    assert '"complete": true' in moda(*SMALL, "--n", 8, "--json", "/dev/stdout").stdout


@pytest.mark.parametrize("destination", ["s.json", "-"])
def test_an_interrupted_sweep_resumes(moda, destination):
    code = """
print(sys.argv[-1], file=open('log', 'a'), flush=True)
if sys.argv[-1] == '--n=12' and not os.path.exists('killed'):
    os.mkdir('killed')
    os.kill(os.getppid(), 9)
"""
    command = (*SMALL, "--n", "8,12,16", *launcher(moda, code), "--json", destination)
    assert moda(*command).returncode == -9
    if destination != "-":
        assert "other options" in moda.refusal(*command, "--problem", "test2")
    done = moda(*command)
    study = json.loads(done.stdout if destination == "-" else (moda.folder / "s.json").read_text())
    assert [run["n"] for run in study["runs"]] == [8, 12, 16]
    assert (moda.folder / "log").read_text().split() == ["--n=8", "--n=12", "--n=12", "--n=16"]


class StoppedSweep:
    """A sweep of two methods that stops after the first, by a failure or by being killed."""

    def __init__(self, moda, *arguments, killed=True):
        stop = "os.kill(os.getppid(), 9); sys.exit(9)" if killed else "sys.exit(9)"
        code = f"if '--method=shortest' in sys.argv and not os.path.exists('go'): {stop}"
        methods = ("--methods", "moda,shortest")
        self.moda = moda
        self.command = (*SMALL, *methods, *launcher(moda, code), "--json", "s.json", *arguments)
        assert moda(*self.command).returncode == (-9 if killed else 3)
        (self.first_run,) = self.study()["runs"]

    def study(self):
        return json.loads((self.moda.folder / "s.json").read_text())

    def resume(self):
        """Returns what the user is told."""
        (self.moda.folder / "go").touch()
        done = self.moda(*self.command)
        assert done.returncode == 0, done.stderr
        return done.stderr

    def assert_measured_again(self, changed_file):
        assert f"{changed_file} has changed since 1 run" in self.resume()
        study = self.study()
        assert study["outdated_runs"] == [self.first_run]
        assert [run["method"] for run in study["runs"]] == ["moda", "shortest"]
        assert study["runs"][0]["checksum"] != self.first_run["checksum"]


def double_in_place(path):
    size = path.stat().st_size
    with h5py.File(path, "a") as file:
        file["kappa"][...] *= 2
    assert path.stat().st_size == size


@pytest.mark.parametrize("name", ["in.h5", os.fsdecode(b"not \xff UTF-8.h5")], ids=ascii)
def test_runs_are_kept_while_their_input_is_unchanged(moda, blob, name):
    sweep = StoppedSweep(moda, "--input", moda.save(blob, file=name))
    assert "changed" not in sweep.resume()
    assert sweep.study()["runs"][0] == sweep.first_run
    assert "outdated_runs" not in sweep.study()


@pytest.mark.parametrize("killed", [True, False])
def test_runs_of_a_changed_input_are_measured_again_and_not_lost(moda, blob, killed):
    sweep = StoppedSweep(moda, "--input", moda.save(blob), killed=killed)
    double_in_place(moda.folder / "in.h5")
    sweep.assert_measured_again("in.h5")


def test_a_profile_of_another_size_has_changed_whatever_its_time(moda):
    path = moda.folder / "p.txt"
    path.write_text("r kappa\n0 5\n1 2\n2 0\n")
    before = path.stat()
    sweep = StoppedSweep(moda, "--profile", path.name, "--n", 12)
    path.write_text("r kappa\n0 50\n1 2\n2 0\n")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    sweep.assert_measured_again("p.txt")


def test_a_change_behind_a_virtual_dataset_is_noticed(moda, blob):
    layout = h5py.VirtualLayout(blob.shape, blob.dtype)
    layout[...] = h5py.VirtualSource(moda.save(blob, file="part.h5"), "kappa", blob.shape)
    with h5py.File(moda.folder / "whole.h5", "w") as file:
        file.create_virtual_dataset("kappa", layout)
    sweep = StoppedSweep(moda, "--input", "whole.h5")
    double_in_place(moda.folder / "part.h5")
    sweep.assert_measured_again("part.h5")


def test_a_lost_input_loses_no_run(moda, blob):
    sweep = StoppedSweep(moda, "--input", moda.save(blob))
    before = sweep.study()
    (moda.folder / "go").touch()
    (moda.folder / "in.h5").unlink()
    assert moda(*sweep.command).returncode == 2
    assert sweep.study() == before


def test_a_changed_deck_keeps_the_runs_only_if_their_options_are_the_same(moda):
    deck = moda.folder / "study.deck"
    deck.write_text("n = 12\n")
    sweep = StoppedSweep(moda, "--config", deck.name)
    deck.write_text("n = 12\nf-dec = 0.6\n")
    assert "other options" in moda.refusal(*sweep.command)
    deck.write_text("n = 12\ntime-limit = 200\n")
    assert "study.deck has changed" in sweep.resume()
    assert sweep.study()["runs"][0] == sweep.first_run


def test_a_study_without_stamps_resumes_with_a_warning(moda, blob):
    sweep = StoppedSweep(moda, "--input", moda.save(blob))
    study = sweep.study()
    del study["runs"][0]["input_files"]
    (moda.folder / "s.json").write_text(json.dumps(study))
    assert "does not tell whether the input has changed" in sweep.resume()
    assert sweep.study()["runs"][0] == study["runs"][0]


def test_a_change_during_the_sweep_is_reported(moda, blob):
    toucher = launcher(moda, "if '--method=shortest' in sys.argv: os.utime('in.h5', (1, 1))")
    study = moda.json(*SMALL, "--methods", "moda,shortest", "--input", moda.save(blob), *toucher)
    assert any("in.h5 has changed during the sweep" in line for line in study["warnings"])


def test_a_name_stays_text_in_the_command_and_the_csv(moda, blob):
    name = '=1+1; touch "made" $(touch made), x'
    assert moda(*SMALL, "--input", moda.save(blob, file=name), "--csv", "s.csv").returncode == 0
    with (moda.folder / "s.csv").open(newline="") as file:
        (row,) = csv.DictReader(file)
    assert row["problem"] == "'" + name
    assert row["build/compiler"]
    assert not (moda.folder / "made").exists()


def test_a_mistake_shows_before_any_run(moda):
    assert "f_dec" in moda.refusal("sweep", "--f-dec", 2)
    assert "local-rays" in moda.refusal("sweep", "--methods", "moda,rays")


@pytest.mark.parametrize("deck", sorted((PERF / "decks").glob("*.deck")), ids=lambda p: p.stem)
def test_the_decks_run(moda, deck):
    command = (*SMALL, "--thread-study-n", 8) if "study" in deck.stem else ("run",)
    assert moda(*command, "--config", deck, "--n", 8).returncode == 0


def test_the_plot_takes_several_results(moda):
    for name in ("a.json", "b $1_{.json"):
        assert moda("sweep", "--n", "8,12", "--threads", "1,2", "--json", name).returncode == 0
    plot = [sys.executable, PERF / "plot.py", "a.json", "b $1_{.json", "--output", "p.png"]
    subprocess.run(plot, cwd=moda.folder, check=True)
    assert (moda.folder / "p.png").read_bytes().startswith(b"\x89PNG")
