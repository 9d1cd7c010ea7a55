"""The counts, the ceilings, and the options that size and tune a run."""

import csv
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

PLAIN = ("--kernel", "plain", "--repeat", 1)
needs_mpi = pytest.mark.skipif("MODA_MPIEXEC" not in os.environ, reason="built without MPI")


def share_for(moda, mebibytes):
    """The value of --memory that comes to so much on this machine."""
    report = moda.json("--n", 8)
    return f"{100 * mebibytes * 2**20 / report.get('device', report['hardware'])['memory_bytes']}%"


@pytest.mark.parametrize("ranks", [0, pytest.param(2, marks=needs_mpi)])
def test_the_counts_follow_from_the_cells(moda, ranks):
    report = moda.json("--n", 40, *PLAIN, "--decomposition", "gather", ranks=ranks)
    counts = report["counts"]
    assert list(counts) == list(report["stages"])
    interior = report["cells"] - report["escape_cells"]
    assert report["blocked_cells"] == 0
    assert counts["chain_integration"]["visits"] == interior
    assert counts["transparency"]["items"] == 40**3
    # The selection reads one of the shells that the search has read.
    assert 6 * interior < counts["successor_selection"]["samples"] <= 64 * interior
    assert counts["shell_search"]["samples"] >= counts["successor_selection"]["samples"]


def total_of(report, count):
    return sum(counts[count] for counts in report["counts"].values())


def test_a_large_smooth_grid_takes_few_and_wide_launches(moda):
    report = moda.json("--n", 400, *PLAIN)
    assert total_of(report, "launches") <= 400
    assert total_of(report, "synchronisations") <= 60
    assert total_of(report, "wide_visits") >= 0.9 * total_of(report, "visits") > 0


def test_a_large_turbulent_grid_is_repaired_in_wide_launches(moda):
    report = moda.json("--problem", "clumpy", "--n", 400, *PLAIN)
    assert total_of(report, "wide_visits") >= 0.9 * total_of(report, "visits")
    assert 0 < report["counts"]["repair"]["visits"] <= 3 * report["blocked_cells"]


def test_the_repair_visits_a_blocked_cell_at_most_three_times(moda):
    def visits(*options):
        report = moda.json("--problem", "clumpy", "--n", 80, *PLAIN, *options)
        return report["counts"]["repair"]["visits"] / report["blocked_cells"]

    assert 2 <= visits() <= 3 < visits("--tune", "cutoff_rise=1000000")


@pytest.mark.parametrize("problem", ["collision", "white-dwarfs"])
@pytest.mark.parametrize("method", ["moda", "shortest"])
def test_no_thread_of_the_trees_build_has_a_long_loop(moda, problem, method):
    case = ("--problem", problem, "--particles", 1_200_000, "--method", method)
    report = moda.json(*case, "--repeat", 1)
    for stage in ("tree_build", "leaf_graph", "surface"):
        assert 0 < report["counts"][stage]["longest_loop"] <= 4096


def test_a_stage_is_set_against_the_ceiling_that_allows_least(moda):
    report = moda.json("--problem", "clumpy", "--n", 48)
    rates = report["ceilings"]
    assert rates["bytes_per_second"] == pytest.approx(8 * 48**3 / report["pass_seconds"])
    for stage, seconds in report["stages"].items():
        model, counts = report["model"][stage], report["counts"][stage]
        if seconds == 0:
            continue
        bounds = {
            "memory": model["bytes_per_cell"] * 48**3 / rates["bytes_per_second"],
            "loads": model["loads_per_cell"] * 48**3 / rates["loads_per_second"],
            "launches": counts["launches"] * rates["seconds_per_launch"]
            + counts["synchronisations"] * rates["seconds_per_synchronisation"],
        }
        assert model["ceiling"] == max(bounds, key=bounds.get)
        assert model["share_of_ceiling"] == pytest.approx(max(bounds.values()) / seconds)


@needs_mpi
@pytest.mark.parametrize(
    ("options", "cells"),
    [
        ("--n 48 --max-radius 4", 2 * (24 + 4) * 48 * 48),
        ("--n 48 --decomposition gather", 48**3),
        ("--n 24 --problem merger --energy 5,9 --solver-ranks 2", 2 * 24**3),
        ("--particles 5000", 5000),
    ],
)
def test_the_bandwidth_is_that_of_the_cells_which_the_solvers_hold(moda, options, cells):
    report = moda.json(*options.split(), "--repeat", 1, ranks=2)
    passed_bytes = report["ceilings"]["bytes_per_second"] * report["pass_seconds"]
    assert passed_bytes == pytest.approx(8 * cells)


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--kernel plain --precision double",
        "--dim 2",
        "--problem collision",
        "--problem collision --leaf-size 2",
        "--problem collision --method shortest",
        "--problem collision --method shortest --precision double",
    ],
)
def test_a_share_of_the_memory_is_what_the_run_then_takes(moda, options):
    run = (*options.split(), "--repeat", 1, "--memory")
    # The difference of two runs leaves out what any process needs.
    small, large = (moda.json(*run, share_for(moda, size)) for size in (20, 120))
    assert (moda.peak_bytes(large) - moda.peak_bytes(small)) / 2**20 == pytest.approx(100, rel=0.2)


@pytest.mark.parametrize("mebibytes", [1, 2, 3, 4, 5, 6])
def test_a_size_from_the_memory_has_no_blocked_centre(moda, mebibytes):
    report = moda.json("--memory", share_for(moda, mebibytes), "--repeat", 1)
    assert report["shape"][0] % 2 == 0
    assert report["blocked_cells"] == 0


@needs_mpi
def test_the_ranks_of_a_node_split_its_share(moda):
    share = share_for(moda, 40)
    alone = moda.json("--memory", share)["cells"]
    assert 0.5 * alone < moda.json("--memory", share, ranks=2)["cells"] < alone


@needs_mpi
def test_a_refusal_counts_all_ranks_that_share_the_memory(moda):
    small = moda.json("--n", 16, ranks=2)
    if "device" in small and not small["oversubscribed"]:
        pytest.skip("each rank has a device of its own")
    one, two = (moda.refusal("--n", "1e5", status=3, ranks=ranks) for ranks in (1, 2))
    assert re.search(r"needs \S+ PiB", one)[0] in two


@needs_mpi
def test_a_block_with_halos_takes_its_share(moda):
    def peak(mebibytes):
        report = moda.json("--memory", share_for(moda, mebibytes), "--repeat", 1, ranks=1)
        return moda.peak_bytes(report) / 2**20

    assert peak(220) - peak(20) == pytest.approx(200, rel=0.07)


def test_a_size_on_the_command_line_overrules_the_decks(moda):
    (moda.folder / "a.deck").write_text("memory = 90%\n")
    assert moda.json("--config", "a.deck", "--n", 9)["shape"] == [9, 9, 9]
    (moda.folder / "b.deck").write_text("n = 9\n")
    assert moda.json("--config", "b.deck", "--memory", share_for(moda, 1))["shape"][0] > 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--memory 40", "percent sign"),
        ("--memory 1%,2%", "moda sweep takes several"),
        ("--memory 0%", "above 0%"),
        ("--memory 101%", "up to 100%"),
        ("--memory 1e-12%", "no problem fits"),
        ("--memory 1% --n 20", "both set the size"),
        ("--memory 1% --input a.h5", "generated problem"),
        ("sweep --memory 1% --weak", "--weak does not go with --memory"),
        ("--tune tile_size=3", "tile_rows"),
        ("--tune tile_rows=3", "from 4 to 64 for tile_rows"),
        ("--tune 8", "pairs such as"),
        ("--tune tile_rows=8,16", "one value for each name"),
        ("--tune tile_rows=8 --tune tile_rows=9", "each name once"),
        ("sweep --tune tile_rows=8,8", "each value once"),
        ("--item-times", "goes with --json"),
        ("--item-times --kernel plain --json -", "needs the vector path"),
    ],
)
def test_a_mistake_is_refused(moda, arguments, message):
    assert message in moda.refusal(*arguments.split())


def test_tuning_changes_the_launches_and_not_the_result(moda):
    usual = moda.json("--n", 40, *PLAIN)
    tuned = moda.json("--n", 40, *PLAIN, "--tune", "rounds_per_look=1", "--tune", "cell-tile-i=2")
    assert tuned["tuning"] == usual["tuning"] | {"rounds_per_look": 1, "cell_tile_i": 2}
    assert tuned["checksum"] == usual["checksum"]
    looks = [run["counts"]["chain_integration"]["synchronisations"] for run in (usual, tuned)]
    assert looks[1] > 2 * looks[0]


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ("--n 12 --kernel plain", "tile_rows"),
        ("--particles 2000", "tile_rows"),
        ("--n 12 --kernel vector", "cutoff_rise"),
    ],
)
def test_a_number_of_another_implementation_gets_a_warning(moda, options, idle):
    report = moda.json(*options.split(), "--threads", 1, "--tune", "tile_rows=8,cutoff_rise=9")
    if "vector" in options and "device" in report:
        pytest.skip("a device has no vector path")
    (warning,) = report["warnings"]
    assert f"--tune {idle} has next to no effect" in warning


def test_a_sweep_takes_every_combination_and_keeps_the_tunings_apart(moda):
    tune = ("--tune", "tile_rows=8,16,pencil_rows=2,4")
    study = moda.json("sweep", "--n", 12, "--threads", 1, *tune, "--csv", "s.csv")
    found = [(run["tuning"]["pencil_rows"], run["tuning"]["tile_rows"]) for run in study["runs"]]
    assert found == [(2, 8), (2, 16), (4, 8), (4, 16)]
    assert [entry["eta"] for entry in study["efficiency"]] == [1] * 4
    with (moda.folder / "s.csv").open(newline="") as file:
        assert next(csv.DictReader(file))["options/tune"] == "pencil_rows=2,tile_rows=8"


def test_a_sweep_takes_shares_of_the_memory(moda):
    shares = f"{share_for(moda, 8)},{share_for(moda, 1)}"
    study = moda.json("sweep", "--memory", shares, "--threads", 1)
    small, large = study["runs"]
    assert study["scaling"] == "memory"
    assert large["n"] == pytest.approx(2 * small["n"], rel=0.05)
    assert large["options"]["memory_share"] == pytest.approx(8 * small["options"]["memory_share"])


def test_the_items_of_the_vector_path_can_be_replayed(moda):
    if moda.json("--n", 8)["implementation"] != "vector":
        pytest.skip("a device has no vector path")
    report = moda.json("--problem", "clumpy", "--n", 40, "--threads", 1, "--item-times")
    launches = report["item_times"]["launches"]
    (search,) = (each for each in launches if each["label"] == "moda::vector::shell_search")
    assert len(search["items"]) == (40 // 4) ** 2  # Thicker pencils than one zone would be too few.
    assert all(0 < sum(each["items"]) <= each["seconds"] for each in launches)
    done = moda.script("replay.py", "--program", moda.path, "--n", 24, "--rounds", 2)
    assert done.stdout.count("the model predicts") == 2, done.stderr


def test_the_timer_of_integrate_solves_the_programs_test_1(moda):
    timer = Path(moda.path).with_name("moda_integrate_time")
    done = subprocess.run([timer, "--n", "40", "--threads", "1"], capture_output=True, check=True)
    expected = moda.json("--n", 40, "--threads", 1)["tau_max"]
    assert json.loads(done.stdout)["tau_max"] == pytest.approx(expected, rel=1e-4)
