import numpy as np
import pytest

from cam.files.motion import read_law, read_log
from pitchline import PitchlineError


def written(folder, text):
    (folder / "table.csv").write_text(text)
    return folder / "table.csv"


@pytest.mark.parametrize(
    ("text", "pulley", "per_turn", "rows"),
    [
        ("10,20\n30,40", None, None, [[10, 20], [30, 40]]),
        ("enc1,enc2\n10,20\n30,40", None, 40, [[90, 180], [270, 360]]),
        ("t;idler;driven;driver\n0;1;2;3\n1;4;5;6", "idler", None, [[3, 1], [6, 4]]),
        ("driver [rad],driven [rad]\n0,1\n2,3", None, None, np.degrees([[0, 1], [2, 3]])),
    ],
)
def test_a_log_is_read_by_its_header_and_unit(tmp_path, text, pulley, per_turn, rows):
    np.testing.assert_allclose(read_log(written(tmp_path, text), pulley, per_turn).values, rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,driver\n0,1\n2,3", "no driver and driven among"),
        ("time,angle\n0,1\n2,3", "no driver and driven among"),
        ("0,1,2\n1,3,4", "nothing says which"),
        ("driver counts,driven counts\n0,1\n2,3", "per_turn"),
        ("driver (deg),driven (rad)\n0,1\n2,3", "not both in degrees"),
    ],
)
def test_a_log_whose_columns_are_in_doubt_is_refused(tmp_path, text, message):
    with pytest.raises(PitchlineError, match=message):
        read_log(written(tmp_path, text), None, None)


def test_a_table_of_speeds_is_not_taken_for_ratios(tmp_path):
    path = written(tmp_path, "driver,speed\n0,1.1\n10,1.2")
    assert read_law(path, "speed").values.tolist() == [[0, 1.1], [10, 1.2]]
    with pytest.raises(PitchlineError, match="under the key `speed`"):
        read_law(path, "ratio")
