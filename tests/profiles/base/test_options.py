"""An option's one declaration gives its kind, its default and its refusals."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import pytest

from pitchline import Features, PitchlineError
from profiles.base.options import ValueKind, declares_options, option, options_of, require_options


@declares_options
class Saw:
    blade: float = option("The blade's width.", unit="mm", within=(1, 5))
    step: float | None = option("The step.", default=None, unit="mm", within=lambda saw: (saw.blade, 20), usual="one")
    strokes: int = option("The number of strokes.", default=2, within=(1, 9))
    teeth: Literal["Fine", "Coarse"] = option("The kind of teeth.", default="Fine", any_case=True)
    oil: bool | Literal["drip"] = option("Oil the blade.", default=False)
    stops: Sequence[float] | Literal["auto"] = option("Where it stops.", default=(), unit="mm", within=(0, 100))
    speed: float | Sequence[float] = option("The speed.", default=1.5, unit="m/s", within=(1, 3))
    marks: Sequence[Sequence[float]] | None = option("The marks.", default=None, unit="mm", within=(-9, 9))
    log: str | Path | None = option("The log.", default=None)

    def __post_init__(self):
        require_options(self)


def test_kind_default_and_description_follow_from_the_field():
    specs = {spec.name: spec for spec in options_of(Saw)}
    assert [spec.kind.name for spec in specs.values()] == [
        *("NUMBER", "NUMBER", "COUNT", "TEXT", "SWITCH"),
        *("NUMBERS", "NUMBER_OR_NUMBERS", "POINTS", "FILE"),
    ]
    assert [spec.shown_default for spec in specs.values()] == ["", "one", "2", "Fine", "false", "", "1.5", "", ""]
    assert [name for name, spec in specs.items() if spec.is_length] == ["blade", "step", "stops", "marks"]
    assert specs["blade"].description == "The blade's width. From 1 to 5 mm."
    assert str(inspect.signature(Saw).parameters["strokes"]) == "strokes: int = 2"
    with pytest.raises(TypeError, match="blade"):
        Saw()


def test_valid_values_are_kept_and_none_is_the_default():
    saw = Saw(blade=5, step=5, strokes=None, teeth="COARSE", oil="drip", stops="auto", speed=[1, 3], marks=[[-9, 9]])
    assert (saw.step, saw.strokes, saw.teeth, saw.oil, saw.stops) == (5, 2, "Coarse", "drip", "auto")


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("blade", None, "no number"),
        ("blade", 5.01, "from 1 to 5"),
        ("blade", float("nan"), "no number"),
        ("blade", [2], "no number"),
        ("step", 1.9, "from 2 to 20"),
        ("strokes", 2.5, "whole number"),
        ("teeth", "fin", "Did you mean 'Fine'"),
        ("oil", "flood", "Choose from: drip"),
        ("stops", [1, 101], "stops is 101"),
        ("stops", "all", "no number"),
        ("speed", 4, "speed is 4"),
        ("marks", [[0, 0], [1, 10]], "marks is 10"),
    ],
)
def test_a_bad_value_is_refused_and_laid_to_its_option(name, value, message):
    with pytest.raises(PitchlineError, match=message) as refusal:
        Saw(**{"blade": 2} | {name: value})
    assert refusal.value.option == name


def test_a_type_that_no_key_can_hold_is_found_at_once():
    @declares_options
    class Odd:
        table: dict[str, float] | None = option("A table.", default=None)

    with pytest.raises(TypeError, match="the option table"):
        options_of(Odd)


@pytest.mark.parametrize(
    "keys", [{"flat": 5}, {"hub_length": 5}, {"bolts": 65}, {"flanges": "loose"}, {"screw": "M7"}, {"density": 0}]
)
def test_a_refused_feature_names_its_option(keys):
    with pytest.raises(PitchlineError) as refusal:
        Features(**keys)
    assert [refusal.value.option] == list(keys)


def test_every_number_of_the_features_has_a_range():
    numbers = [spec for spec in options_of(Features) if spec.kind in (ValueKind.NUMBER, ValueKind.COUNT)]
    assert numbers and all(spec.within for spec in numbers)
