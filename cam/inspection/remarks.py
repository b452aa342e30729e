"""The notes of an inspection: what the reader should know, though it is no check."""

import numpy as np

from cam.inspection.bore import ON_EDGE
from cam.inspection.evaluation import Evaluation
from cam.inspection.registration import BORE, HOLE, OUTLIER
from profiles.geometry.plane import Indices

_MAX_FILE_REMARKS = 6  # so that a long header cannot fill the report
_MAX_REMARK_LENGTH = 300  # characters, likewise
_MAX_LISTED_OUTLIERS = 20
_TOO_EXACT = 0.0005  # mm; no real part and measuring machine agree so well
_TOO_EXACT_POINTS = 30  # up to so many points may do so by chance, once they are aligned


def file_remarks(evaluation: Evaluation) -> list[str]:
    """What the measured file says of itself, kept short."""
    return [remark[:_MAX_REMARK_LENGTH] for remark in evaluation.measured.remarks[:_MAX_FILE_REMARKS]]


def inspection_notes(evaluation: Evaluation) -> list[str]:
    """Sentences on the points that were not judged, on what is not known, and on what would mend the part."""
    edge, name_point = evaluation.registration.edge, evaluation.measured.name_point
    notes = list(evaluation.nominal.notes)

    if in_holes := np.count_nonzero(edge == HOLE):
        notes.append(f"{in_holes} points lie on other holes. They are listed, but not judged.")

    strays = _strays_near_bore(evaluation)
    if strays.size:
        notes.append(f"{strays.size} points near the bore are not on it, such as {name_point(strays[0])}.")

    outliers = np.flatnonzero(edge == OUTLIER)
    if outliers.size:
        listed = ", ".join(map(name_point, outliers[:_MAX_LISTED_OUTLIERS]))
        if outliers.size > _MAX_LISTED_OUTLIERS:
            listed += " and more"
        notes.append(f"{outliers.size} outliers were removed: {listed}.")

    if not evaluation.has_datum:
        notes.append("Fewer than three points lie on the bore's circle, so eccentricity and runout are not known.")
    if len(evaluation.judged) > _TOO_EXACT_POINTS and np.abs(evaluation.deviations).max() < _TOO_EXACT:
        notes.append("The points equal the nominal within 0.5 µm. Check that these are the measured columns.")
    if (wear := evaluation.wear_offset) is not None:
        notes.append(f"Changing the tool's radius offset by {wear:+.4f} mm is enough to bring the next part in.")
    return notes


def _strays_near_bore(evaluation: Evaluation) -> Indices:
    """The indices of the points that were counted to the bore, but lie apart from its other points."""
    registration, bore = evaluation.registration, evaluation.nominal.bore
    in_bore = np.flatnonzero(registration.edge == BORE)
    if bore is None or not in_bore.size:
        return np.zeros(0, np.intp)
    distances, _ = bore.signed_distance(registration.alignment.apply(evaluation.measured.points[in_bore]))
    return in_bore[np.abs(distances - np.median(distances)) > ON_EDGE]
