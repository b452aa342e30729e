"""Job files to start from."""

from importlib.resources import files
from pathlib import Path

from pitchline.output.atomic import AnyPath, write_files
from profiles.base.errors import PitchlineError, require_choice


def new_job(kind: str, path: AnyPath | None = None) -> Path:
    """Write a commented job file that builds as it stands, to KIND.toml unless `path` is given. Never overwrites."""
    templates = {
        entry.name.removesuffix(".toml"): entry for entry in files(__package__).joinpath("templates").iterdir()
    }
    require_choice("kind of job", kind, sorted(templates))
    target = Path(path or f"{kind}.toml")
    if target.exists():
        raise PitchlineError(f"{target}: it exists already. Choose another name, or remove it first.")
    write_files(target.parent, {target.name: templates[kind].read_bytes()})
    return target
