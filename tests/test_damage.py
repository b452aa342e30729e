"""The helper that damages files must itself tell a strict proof from a lax one."""

import pytest

from pitchline import PitchlineError
from tests.support.damage import damages, edits, lines, split, survivors

TEXT = "mm\nA 1.5 2.0\nB 3.25 0.0\nC 4.0 5.0\nend\n"
FILE = split(TEXT, r"^[A-C] .*\n")


def test_every_item_and_number_is_damaged():
    found = damages(FILE, units=[("mm", "in")])
    texts = {kind: [one.data for one in found if one.kind == kind] for kind in ("drop", "swap", "number", "unit")}
    assert texts["drop"] == [TEXT.replace(item, "") for item in ("A 1.5 2.0\n", "B 3.25 0.0\n", "C 4.0 5.0\n")]
    assert texts["swap"][0] == "mm\nB 3.25 0.0\nA 1.5 2.0\nC 4.0 5.0\nend\n"
    assert len(texts["number"]) == 5 * 3 and TEXT.replace("3.25", "32.5") in texts["number"]
    assert texts["unit"] == [TEXT.replace("mm", "in")]
    assert {"", "mm\nend\n", TEXT.removesuffix("end\n")} <= {one.data for one in found}


def test_a_sample_of_a_long_file_holds_its_first_and_last_item():
    file = lines("".join(f"X{k}.5\n" for k in range(100)))
    dropped = [one.item for one in damages(file, most=5) if one.kind == "drop"]
    assert len(dropped) == 5 and (dropped[0], dropped[-1]) == ("X0.5\n", "X99.5\n")


def test_each_match_of_a_pattern_is_edited_in_turn():
    found = edits(TEXT, r"^([AC]) ", r"\1\1 ")
    assert [one.data for one in found] == [TEXT.replace("A", "AA"), TEXT.replace("C", "CC")]
    assert [one.item for one in found] == ["A 1.5 2.0", "C 4.0 5.0"]
    assert len(edits(TEXT, r"\d", lambda digit: f"{digit[0]}0", most=3)) == 3


def test_a_proof_that_walks_the_result_is_found_out():
    def nothing_foreign(text):
        return set(text.splitlines()) <= set(TEXT.splitlines())

    assert not survivors(damages(FILE), lambda text: text == TEXT)
    lax = survivors(damages(FILE), nothing_foreign, harmless=lambda damage: damage.kind in ("swap", "double"))
    assert [name.partition(":")[0] for name in lax][:2] == ["empty file", "no items"]
    assert sum("dropped" in name for name in lax) == 3


def test_a_refusal_is_a_failure_and_a_crash_is_not():
    def raising(error):
        def passes(text):
            raise error

        return passes

    assert not survivors(damages(FILE), raising(PitchlineError("damaged")))
    with pytest.raises(ValueError, match="crash"):
        survivors(damages(FILE), raising(ValueError("crash")))
