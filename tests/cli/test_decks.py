import pytest

DECK = "# a comment\nproblem = test2\nn = 12,14,16\nf-dec = 0.7\npaper = true\n"
SAME = ("--problem", "test2", "--n", "12,14,16", "--f-dec", 0.7, "--paper")


def deck(moda, content):
    data = content.encode() if isinstance(content, str) else content
    (moda.folder / "run.deck").write_bytes(data)
    return "--config", "run.deck"


@pytest.mark.parametrize(
    "content",
    [
        DECK,
        DECK.rstrip(),
        DECK.replace("\n", "\r\n").encode("utf-8-sig"),
        DECK.replace("\n", "\r"),
        DECK.encode("utf-16"),
        DECK.replace(" = ", "\t=\N{NO-BREAK SPACE}").replace("\n", "  # why\n\n"),
        DECK.replace("f-dec = 0.7", "--F_DEC=7D-1").replace("12,14,16", "[12, 14, 16]"),
        DECK.replace("test2", "\N{LEFT DOUBLE QUOTATION MARK}test2\N{RIGHT DOUBLE QUOTATION MARK}"),
    ],
)
def test_a_deck_as_people_save_it_equals_the_command_line(moda, content):
    assert moda.json(*deck(moda, content))["checksum"] == moda.json(*SAME)["checksum"]


def test_the_command_line_wins(moda):
    report = moda.json("--n", 9, *deck(moda, DECK))
    assert (report["cells"], report["problem"]) == (729, "test2")


def test_a_flag_can_be_off(moda):
    assert not moda.json(*deck(moda, "n = 8\npaper = false"))["options"]["paper"]


@pytest.mark.parametrize("value", ["rho::a it=0#1", '"rho::a it=0#1" # quoted'])
def test_a_name_keeps_its_spaces_and_signs(moda, blob, value):
    moda.save(blob, "rho::a it=0#1")
    report = moda.json(*deck(moda, f"input = in.h5\ndataset = {value}"))
    assert report["options"]["dataset"] == "/rho::a it=0#1"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("colour = blue", "no key"),
        ("config = run.deck", "no key"),
        ("n = 9", "already set on line 1"),
        ("samples", "key = value"),
        ("samples =", "no value"),
        ("samples = many", "whole number"),
        ("paper = perhaps", "true or false"),
        ("problem = 'test1", "not closed"),
    ],
)
def test_a_bad_line_is_named(moda, line, cause):
    message = moda.refusal(*deck(moda, f"n = 8\n{line}\n"))
    assert "run.deck, line 2" in message
    assert cause in message


def test_a_file_that_is_no_deck(moda, blob):
    assert "not a text file" in moda.refusal("--config", moda.save(blob))
    assert "No such file" in moda.refusal("--config", "missing")
    assert "1 MiB" in moda.refusal(*deck(moda, "#" * 2_000_000))
