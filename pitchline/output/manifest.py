"""Which files in an output folder are ours, by the checksums in its `summary.json`. Any other is the user's own."""

import hashlib
import json
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pitchline.output.atomic import write_files
from pitchline.output.summary import REPORT, SUMMARY, Summary, encode

_BUILD_RECORDS = {f"build.{name}": name for name in (REPORT, SUMMARY)}
_log = logging.getLogger(__name__)


class Manifest:
    """`sha256` holds the files of the summary's job and `programs` names some; `other_jobs` holds those two by job.

    `inspected` holds the files of the last inspection.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._summary = folder, _read(folder / SUMMARY)
        self._jobs = {name: job for name, job in _table(self._summary, "other_jobs").items() if isinstance(job, dict)}
        if self._summary:
            self._jobs[str(self._summary.get("name"))] = {key: self._summary.get(key) for key in ("sha256", "programs")}
        self._inspected = _table(self._summary, "inspected")

    def write_build(
        self, summary: Summary, files: dict[str, bytes], programs: list[str], inputs: Iterable[Path]
    ) -> Summary:
        """An outdated program that the user has edited is set aside, so that it cannot look current."""
        last = self._jobs.get(summary["name"], {})
        leaving = [name for name in self._present({**_table(last, "sha256"), **self._inspected}) if name not in files]
        outdated = [
            name for name in leaving if self._is_ours(name) and (name not in self._inspected or name in _BUILD_RECORDS)
        ]
        edited = [name for name in leaving if name in (last.get("programs") or ()) and name not in outdated]
        for name, job in self._jobs.items():  # one whose drawing is replaced has no current program left
            if name != summary["name"] and _table(job, "sha256").keys() & files.keys() - {REPORT}:
                edited += [file for file in self._present(job.get("programs") or ()) if file not in files]
        edited += self._present([REPORT, SUMMARY]) if "inspection" in self._summary else []
        inspected = {name: value for name, value in self._inspected.items() if name in leaving and name not in outdated}
        summary = (
            summary | {"sha256": _checksums(files), "programs": programs} | self._carried(summary["name"], inspected)
        )
        self._write(summary, files, inputs, outdated, edited)
        for name in outdated:
            _log.warning("note: removed %s, which belonged to the last build", self._folder / name)
        for job in summary.get("other_jobs", ()):
            _log.warning("note: %s also holds files of the job %r", self._folder, job)
        return summary

    def write_inspection(self, summary: Summary, files: dict[str, bytes], inputs: Iterable[Path]) -> Summary:
        """A build's report and summary are kept under other names."""
        if "parts" in self._summary and (self._folder / REPORT).is_file():
            files = files | {new: (self._folder / old).read_bytes() for new, old in _BUILD_RECORDS.items()}
        leaving = [name for name in self._present(self._inspected) if name not in files]
        outdated = [name for name in leaving if self._is_ours(name) and name not in _BUILD_RECORDS]
        inspected = {name: self._inspected[name] for name in leaving if name in _BUILD_RECORDS} | _checksums(files)
        own = {key: value for key, value in self._jobs.get(summary["name"], {}).items() if value}
        summary = summary | own | self._carried(summary["name"], inspected)
        self._write(summary, files, inputs, outdated, [])
        return summary

    def _carried(self, name: str, inspected: dict[str, Any]) -> Summary:
        others = {
            k: job
            for k, job in self._jobs.items()
            if k != name and set(self._present(_table(job, "sha256"))) - {REPORT}
        }
        return {key: value for key, value in (("other_jobs", others), ("inspected", inspected)) if value}

    def _write(
        self, summary: Summary, files: dict[str, bytes], inputs: Iterable[Path], outdated: list[str], aside: list[str]
    ) -> None:
        files = files | {SUMMARY: encode(summary)}
        theirs = [name for name in self._present(files) if not self._is_ours(name)]
        write_files(self._folder, files, inputs, outdated, list(dict.fromkeys([*aside, *theirs])))

    def _present(self, names: Iterable[str]) -> list[str]:
        """A summary may have been edited, so a name that leads elsewhere is not trusted."""
        plain = (name for name in names if isinstance(name, str) and Path(name).name == name)
        return sorted(name for name in plain if os.path.isfile(self._folder / name))  # noqa: PTH113 (never raises)

    def _is_ours(self, name: str) -> bool:
        if name == SUMMARY:
            return bool(self._summary)
        recorded = [self._inspected.get(name), *(_table(job, "sha256").get(name) for job in self._jobs.values())]
        try:
            return any(recorded) and hashlib.sha256((self._folder / name).read_bytes()).hexdigest() in recorded
        except OSError:
            return False


def _checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}


def _read(path: Path) -> Summary:
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return summary if isinstance(summary, dict) and summary.keys() >= {"format", "name", "checks"} else {}


def _table(holder: Mapping[str, Any], key: str) -> dict[str, Any]:
    return value if isinstance(value := holder.get(key), dict) else {}
