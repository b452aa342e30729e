"""An inspection as an SVG picture that stands alone, for notebooks."""

from cam.inspection.evaluation import Evaluation
from pitchline.graphics.pictures import ACCURACY, MATERIAL, Layer, picture
from pitchline.reports.deviation_map import DeviationMap


def inspection_picture(found: Evaluation, verdict: str) -> str:
    drawn, nominal = DeviationMap(found), found.nominal
    layers: list[Layer] = [([edge.polyline(ACCURACY) for edge in (nominal.drawn, *nominal.others)], MATERIAL)]
    layers += [(drawn.band, 'fill="none" stroke="#2d7d4f"')]
    layers += [
        ([*drawn.needles[~drawn.outside]], 'stroke="#1f63a8"'),
        ([*drawn.needles[drawn.outside]], 'stroke="#c2372b"'),
    ]
    caption = f"{verdict}: profile {found.profile:.4f} mm, magnified {drawn.magnification:g} times"
    return picture(layers, nominal.name, caption)
