import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cam.files.points import read_points
from pitchline import PitchlineError

POINTS = [[1.5, -2.25], [30, 4.125], [-5.5, 6]]
PLAIN = "1.5,-2.25\n30,4.125\n-5.5,6\n"


def read(folder, content, units=None):
    (folder / "points.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_points(folder / "points.csv", units)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        "########\n## 3 points\n" + PLAIN,
        "# made by hand\n\nX, Y\n" + PLAIN.replace("\n", ",\r\n,,\n"),
        "Part 12 rev 3\nx;y\n1,5;-2,25\n30;4,125\n-5,5;6",
        "1,5 -2,25\n30 4,125\n-5,5 6,0",
        'x,y\n"1,5","-2,25"\n"30","4,125"\n"-5,5","6"',
        "  x (mm)   y (mm)\n  1.5e0  −2.25\n  +30.  4.125\n  -5.5  6",
        "No.\tY\tZ\tX\n1\t-2.25\t0\t1.5\n2\t4.125\t0\t30\n3\t6\t0\t-5.5",
        "y,x\nmm,mm\n-2.25,1.5\n4.125,30\n6,-5.5",
        "# y x\n-2.25 1.5\n4.125 30\n6 -5.5",
        "1,1.5,-2.25\n2,30,4.125\n3,-5.5,6",
        "P1,1.5,-2.25,7\nP2,30,4.125,7\nP3,-5.5,6,7",
        "3\n1.5 -2.25 0\n30 4.125 0\n-5.5 6 0",
        PLAIN.replace("\n", "\r"),
        *(
            ("# Maß für Zahnrad, größer\nx,y\n" + PLAIN).encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
    ],
)
def test_the_same_points_however_they_were_saved(content, tmp_path):
    assert read(tmp_path, content).values.tolist() == POINTS


@pytest.mark.parametrize(
    ("content", "units"), [(PLAIN, "in"), ("x [in],y [in]\n" + PLAIN, None), ("x,y\ninch,inch\n" + PLAIN, None)]
)
def test_inches_become_mm(content, units, tmp_path):
    np.testing.assert_allclose(read(tmp_path, content, units).values, 25.4 * np.array(POINTS))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no points"),
        ("x,y\n", "no points"),
        ("x,y\n1,2\n3,four\n5,6", "line 3: y is 'four'"),
        ("x,y\n1,two\n3,4\n5,6", "line 2: y is 'two'"),
        ("1.5,two\n3,4\n5,6", "line 1 is no complete point"),
        ("x,y\n1,2\n#N/A,4\n5,6", "line 3: x is '#N/A'"),
        ("#DIV/0!,2\n3,4\n5,6", "line 1 is no complete point"),
        ("1,2\n3\n5,6", "line 2: y is missing"),
        ("x,y\n1,5,2,5\n3,5,4,5", "line 2 has 4 columns"),
        ("1,5,2,5\n1,5,4,5", "nothing says which"),
        ("r,theta\n" + PLAIN, "no x and y among"),
        ("x nominal,y nominal,x actual,y actual\n1,2,3,4", "could each be x"),
        ("x;y\n1.5;2\n1,234;5", "thousands"),
        ("x (cm),y (cm)\n" + PLAIN, "must both be in mm"),
        (b"PK\x03\x04\0\0\x08\0\xff\xfe\0", "not a text file"),
    ],
)
def test_what_is_broken_or_ambiguous_is_refused(content, message, tmp_path):
    with pytest.raises(PitchlineError, match=message):
        read(tmp_path, content)


def test_units_that_contradict_the_file_are_refused(tmp_path):
    with pytest.raises(PitchlineError, match="line 1 says mm"):
        read(tmp_path, "x (mm),y (mm)\n" + PLAIN, "in")


@settings(max_examples=300)
@given(text=st.text('xy12.,;-e "#\t\n\n', max_size=30))
def test_any_text_gives_points_or_a_refusal(tmp_path_factory, text):
    try:
        found = read(tmp_path_factory.getbasetemp(), text)
    except PitchlineError as error:
        assert str(error).endswith(".")
    else:
        assert found.values.shape == (len(found.lines), 2)
