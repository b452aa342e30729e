"""Job files to start from. Each lies in its mechanism's folder, and is named for its kind."""

from pathlib import Path

from pitchline.output.atomic import AnyPath, write_files
from profiles.base.errors import PitchlineError, require_choice

_MECHANISMS = Path(__file__).parents[1] / "mechanisms"


def new_job(kind: str, path: AnyPath | None = None) -> Path:
    """Write a commented job file of a `kind` such as "pulley", which builds as it stands, and return its path.

    It goes to KIND.toml unless `path` is given. A file that exists is never overwritten.
    """
    # Found by their files, as the table of mechanisms would load the whole numerical library.
    templates = {file.stem: file for file in _MECHANISMS.glob("*/*.toml")}
    require_choice("kind of job", kind, sorted(templates))
    target = Path(path or f"{kind}.toml")
    if target.exists():
        raise PitchlineError("it exists already. Choose another name, or remove it first.").inside(target)
    write_files(target.parent, {target.name: templates[kind].read_bytes()})
    return target
