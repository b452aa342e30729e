"""The bodies of a pair's two gears, from what the designer states of each."""

from profiles.base.errors import PitchlineError, within
from profiles.gears.pair_spec import PairSpec
from profiles.parts.features import Body, Features


def driven_body(
    spec: PairSpec,
    driver: Body,
    bore: float | None,
    features: Features | None,
    rim: float | None,
    hub: float | None,
) -> Body:
    """The driven gear's body: like the `driver`'s, but for the `bore` and `features` that are given. Sizes are in mm.

    A ring has a `rim` in place of a bore, and takes only the driver's material. A `hub` is refused unless the gears
    are sectors.
    """
    if rim is not None and not spec.internal:
        raise PitchlineError("`rim` is only for an internal gear. Remove it.", option="rim")
    if hub is not None and not spec.sweep:
        raise PitchlineError("`hub` is only for a pair with a `sweep`. Remove it.", option="hub")
    if bore is not None and spec.internal:
        raise PitchlineError("`driven_bore` is only for an external gear. Remove it.", option="driven_bore")
    with within("driven", part="driven"):
        if spec.internal:
            material_only = Features(material=driver.features.material, density=driver.features.density)
            return Body(driver.width, 0.0, rim or 0.0, features or material_only)
        return Body(driver.width, driver.bore if bore is None else bore, 0.0, features or driver.features)
