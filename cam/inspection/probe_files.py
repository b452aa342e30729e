"""A probing plan as a table and as a DMIS program. The DMIS words are unconfirmed, and have run on no machine."""

from cam.inspection.probing import ProbePlan
from machines.dialects.base.writer import plain

_CLEARANCE = 5.0  # mm between the ball and the top face, on its way over the part
_SEARCH = 1.0  # mm that the ball goes on past a point before it gives up
_MAX_TITLE = 40  # characters


def probe_table(plan: ProbePlan, z: float) -> str:
    """Write the plan as CSV: each point's feature, its position at the height `z`, and its normal."""
    lines = ["feature,x,y,z,i,j,k"]
    for point, normal, on_bore in zip(plan.points, plan.normals, plan.on_bore, strict=True):
        feature = "bore" if on_bore else "outline"
        lines.append(f"{feature},{_position(point, z)},{_direction(normal)},0")
    return "\n".join(lines) + "\n"


def dmis_program(name: str, plan: ProbePlan, z: float, radius: float) -> str:
    """Write the plan as a DMIS program that probes at the height `z` with a ball of that `radius`. Z0 is the top."""
    title = plain(name)[:_MAX_TITLE] or "PART"
    lines = [
        f"DMISMN/'{title}',05.2",
        f"FILNAM/'{title}',05.2",
        "$$ NEVER RUN ON A MACHINE. NAME YOUR OWN ALIGNMENT AND PROBE BELOW.",
        f"$$ X0 Y0 AS DRAWN, Z0 ON THE TOP FACE. BALL RADIUS {radius:g} MM.",
        "UNITS/MM,ANGDEC",
        "DISPLY/STOR,DMIS",
        "RECALL/DA(PART)",
        "SNSLCT/SA(TIP1)",
        "MODE/PROG,MAN",
        "PRCOMP/ON",
        f"SNSET/APPRCH,{plan.approach:.2f}",
        f"SNSET/RETRCT,{plan.approach:.2f}",
        f"SNSET/SEARCH,{_SEARCH:.2f}",
    ]
    safe_z = _CLEARANCE + radius
    starts = plan.points + (radius + plan.approach) * plan.normals
    for index, (point, normal) in enumerate(zip(plan.points, plan.normals, strict=True)):
        if not plan.direct[index]:
            if index > 0:
                lines.append(_go_to(starts[index - 1], safe_z))
            lines.append(_go_to(starts[index], safe_z))
        lines.append(_go_to(starts[index], z))
        lines += _measure_point(f"P{index + 1}", point, z, normal)
    lines += [_go_to(starts[-1], safe_z), "ENDFIL"]
    return "\n".join(lines) + "\n"


def _measure_point(label: str, point: complex, z: float, normal: complex) -> list[str]:
    target = f"CART,{_position(point, z)},{_direction(normal)},0.0"
    return [
        f"F({label})=FEAT/POINT,{target}",
        f"MEAS/POINT,F({label}),1",
        f"PTMEAS/{target}",
        "ENDMES",
        f"OUTPUT/FA({label})",
    ]


def _go_to(point: complex, z: float) -> str:
    return f"GOTO/{_position(point, z)}"


def _position(point: complex, z: float) -> str:
    return f"{point.real:z.4f},{point.imag:z.4f},{z:z.4f}"


def _direction(normal: complex) -> str:
    return f"{normal.real:z.6f},{normal.imag:z.6f}"
