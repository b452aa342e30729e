import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pitchline import PitchlineError
from profiles.curves.formula import Formula

THETA = np.linspace(0, 6, 13)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4 - sqrt(3)*sin(theta) - cos(theta)", 4 - np.sqrt(3) * np.sin(THETA) - np.cos(THETA)),
        ("1 + 2*theta^2", 1 + 2 * THETA**2),
        ("-theta^2", -(THETA**2)),
        ("2^3^2", 512),
        ("  max(theta, pi) / 1e1\n + 2**-1", np.maximum(THETA, np.pi) / 10 + 0.5),
    ],
)
def test_formulas_follow_ordinary_precedence(text, value):
    np.testing.assert_allclose(Formula(text, "theta")(THETA), value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "unknown function '__import__'"),
        ("theta.real", "use only"),
        ("(lambda: 1)()", "use only"),
        ("[1][0]", "use only"),
        ("'text'", "use only"),
        ("1j", "use only"),
        ("sin(x=1)", "use only"),
        ("sin(*theta)", "use only"),
        ("sin(theta, theta)", "sin has 2 arguments"),
        ("coss(theta)", "Did you mean 'cos'"),
        ("phi", "unknown name 'phi'"),
        ("2 theta", "write every product"),
        ("3 # + theta", "'#' is not allowed"),
        ("9^9^9^9", "no finite value"),
        ("9" * 400, "no finite value"),
        ("1/theta", r"no finite value at theta = 0\.0°"),
        ("-" * 500 + "1", "nested more than"),
        ("1+" * 2000 + "1", "at most 2000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_anything_else_is_refused(text, message):
    with pytest.raises(PitchlineError, match=message):
        Formula(text, "theta")(THETA)


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*"+-*/^(),.1 0e_'\\\0", "theta", "sin(", "max(", "if"]), max_size=9).map("".join))
def test_any_text_gives_finite_values_or_a_refusal(text):
    try:
        values = Formula(text, "theta")(THETA)
    except PitchlineError as error:
        assert str(error).startswith("formula")
    else:
        assert values.shape == THETA.shape and np.isfinite(values).all()
