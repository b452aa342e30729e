"""An inspection as an SVG picture that stands alone, for notebooks."""

from cam.inspection.evaluation import Evaluation
from pitchline.graphics.pictures import ACCURACY, MATERIAL, Layer, picture
from pitchline.reports.deviation_map import INSIDE_COLOUR, OUTSIDE_COLOUR, ZONE_COLOUR, DeviationMap


def inspection_picture(evaluation: Evaluation, verdict: str) -> str:
    """Draw the part with its tolerance zone and its magnified deviations, over a caption that gives the `verdict`."""
    deviation_map = DeviationMap(evaluation)
    layers: list[Layer] = [
        ([edge.polyline(ACCURACY) for edge in deviation_map.edges], MATERIAL),
        (deviation_map.zone_edges, f'fill="none" stroke="{ZONE_COLOUR}"'),
        (list(deviation_map.needles_inside), f'stroke="{INSIDE_COLOUR}"'),
        (list(deviation_map.needles_outside), f'stroke="{OUTSIDE_COLOUR}"'),
    ]
    caption = f"{verdict}: profile {evaluation.profile:.4f} mm, magnified {deviation_map.magnification:g} times"
    return picture(layers, evaluation.nominal.name, caption)
