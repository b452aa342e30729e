"""A probing plan as a table and as a DMIS program. The DMIS words are unconfirmed, and have run on no machine."""

from cam.inspection.probing import ProbePlan
from machines.dialects.base.writer import plain

_ABOVE = 5.0  # mm over the top face, beside the ball's radius


def probe_table(plan: ProbePlan, z: float) -> str:
    rows = (
        f"{'bore' if bore else 'outline'},{p.real:z.4f},{p.imag:z.4f},{z:z.4f},{n.real:z.6f},{n.imag:z.6f},0\n"
        for p, n, bore in zip(plan.points, plan.normals, plan.on_bore, strict=True)
    )
    return "feature,x,y,z,i,j,k\n" + "".join(rows)


def dmis_program(name: str, plan: ProbePlan, z: float, radius: float) -> str:
    title, top, approach = plain(name)[:40] or "PART", _ABOVE + radius, plan.approach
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
        *(f"SNSET/{word},{value:.2f}" for word, value in (("APPRCH", approach), ("RETRCT", approach), ("SEARCH", 1))),
    ]

    def go(place: complex, height: float) -> str:
        return f"GOTO/{place.real:z.4f},{place.imag:z.4f},{height:z.4f}"

    starts = plan.points + (radius + approach) * plan.normals
    for k, (point, normal) in enumerate(zip(plan.points, plan.normals, strict=True)):
        if not plan.direct[k]:
            lines += [*[go(starts[k - 1], top)] * bool(k), go(starts[k], top)]
        label = f"F(P{k + 1})"
        where = f"CART,{point.real:z.4f},{point.imag:z.4f},{z:z.4f},{normal.real:z.6f},{normal.imag:z.6f},0.0"
        lines += [go(starts[k], z), f"{label}=FEAT/POINT,{where}", f"MEAS/POINT,{label},1", f"PTMEAS/{where}", "ENDMES"]
        lines.append(f"OUTPUT/FA(P{k + 1})")
    return "\n".join([*lines, go(starts[-1], top), "ENDFIL", ""])
