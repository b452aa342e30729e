"""Small helpers for the tests of drives."""

from tests.support import SAMPLES


def sample_job(folder, name, *replacements):
    """A copy of a sample, with each old text of the pairs replaced by the new."""
    text = (SAMPLES / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    (folder / "job.toml").write_text(text, encoding="utf-8")
    return folder / "job.toml"


def named(checks, name):
    return next(check for check in checks if check.name == name)
