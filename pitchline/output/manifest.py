"""Which files in an output folder are ours, by the checksums in its `summary.json`. Any other is the user's own.

The summary has four keys for that:

- `sha256` maps each file of the summary's own job to its checksum, and `programs` names the programs among them.
- `other_jobs` holds those two keys for each other job that was built into the folder.
- `inspected` maps each file of the last inspection to its checksum.
"""

import hashlib
import json
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, cast

from pitchline.output.atomic import names_on_disk, write_files
from pitchline.output.summary import REPORT, SUMMARY, encode
from pitchline.output.summary_types import FolderRecord, JobRecord, Summary

# An inspection into a build's folder keeps the build's report and summary under these names.
_BUILD_RECORDS = {f"build.{name}": name for name in (REPORT, SUMMARY)}
_JOB_KEYS = ("sha256", "programs")
_KEYS_OF_EVERY_SUMMARY = {"format", "name", "checks"}

_log = logging.getLogger(__name__)


class Manifest:
    """What the last summary in a folder says is ours. It writes the next set of files, and loses none of the user's."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._summary = _read_summary(folder / SUMMARY)
        self._inspected = _table(self._summary, "inspected")
        self._jobs = {name: job for name, job in _table(self._summary, "other_jobs").items() if isinstance(job, dict)}
        if self._summary:
            self._jobs[str(self._summary.get("name"))] = {key: self._summary.get(key) for key in _JOB_KEYS}

    def write_build(
        self, summary: Summary, files: dict[str, bytes], programs: list[str], inputs: Iterable[Path]
    ) -> Summary:
        """Write a build's files and its summary, which is returned with the manifest's keys added.

        Files of this job's last build that are not written again are deleted. An outdated program that the user has
        edited is set aside instead, so that it cannot look current.
        """
        job_name = summary["name"]
        last_build = self._jobs.get(job_name, {})
        left_over = self._left_over([*_table(last_build, "sha256"), *self._inspected], files)
        outdated = [name for name in self._ours(left_over) if name not in self._inspected or name in _BUILD_RECORDS]

        aside = [name for name in left_over if name in _programs(last_build) and name not in outdated]
        aside += self._superseded_programs(job_name, files)
        if "inspection" in self._summary:
            aside += self._present([REPORT, SUMMARY])

        inspected = {
            name: checksum for name, checksum in self._inspected.items() if name in left_over and name not in outdated
        }
        own: JobRecord = {"sha256": _checksums(files), "programs": programs}
        summary = {**summary, **own, **self._carried_over(job_name, files, inspected)}
        self._write(summary, files, inputs, outdated, aside)
        for name in outdated:
            _log.warning("note: removed %s, which belonged to the last build", self._folder / name)
        for job in summary.get("other_jobs", ()):
            _log.warning("note: %s also holds files of the job %r", self._folder, job)
        return summary

    def write_inspection(self, summary: Summary, files: dict[str, bytes], inputs: Iterable[Path]) -> Summary:
        """Write an inspection's files and its summary, which is returned with the manifest's keys added.

        If the folder holds a build, its report and summary are kept under other names.
        """
        if "parts" in self._summary and (self._folder / REPORT).is_file():
            files = files | {new: (self._folder / old).read_bytes() for new, old in _BUILD_RECORDS.items()}
        left_over = self._left_over(self._inspected, files)
        outdated = [name for name in self._ours(left_over) if name not in _BUILD_RECORDS]
        inspected = {name: self._inspected[name] for name in left_over if name in _BUILD_RECORDS} | _checksums(files)
        own = {key: value for key, value in self._jobs.get(summary["name"], {}).items() if value}
        summary = {**summary, **cast(JobRecord, own), **self._carried_over(summary["name"], files, inspected)}
        self._write(summary, files, inputs, outdated, aside=[])
        return summary

    def _other_jobs(self, job_name: str) -> dict[str, dict[str, Any]]:
        return {name: job for name, job in self._jobs.items() if name != job_name}

    def _superseded_programs(self, job_name: str, files: Mapping[str, bytes]) -> list[str]:
        """The programs of each other job whose drawings are about to be replaced: none of them is current then."""
        superseded = []
        for job in self._other_jobs(job_name).values():
            its_files = _table(job, "sha256").keys() - {REPORT}
            shares_a_name = not its_files.isdisjoint(files)
            differs_only_in_case = self._left_over(its_files, files) != self._present(its_files)
            if shares_a_name or differs_only_in_case:
                superseded += self._left_over(_programs(job), files)
        return superseded

    def _carried_over(self, job_name: str, files: Mapping[str, bytes], inspected: dict[str, Any]) -> FolderRecord:
        """The keys by which the next summary remembers the files that are not its own job's."""
        other_jobs = {
            name: cast(JobRecord, job)
            for name, job in self._other_jobs(job_name).items()
            if self._left_over(_table(job, "sha256").keys() - {REPORT}, files)
        }
        record: FolderRecord = {}
        if other_jobs:
            record["other_jobs"] = other_jobs
        if inspected:
            record["inspected"] = inspected
        return record

    def _write(
        self, summary: Summary, files: dict[str, bytes], inputs: Iterable[Path], outdated: list[str], aside: list[str]
    ) -> None:
        files = files | {SUMMARY: encode(summary)}
        replaced = self._present(files)
        ours = set(self._ours(replaced))
        users_own = [name for name in replaced if name not in ours]
        write_files(self._folder, files, inputs, outdated, list(dict.fromkeys([*aside, *users_own])))

    def _present(self, names: Iterable[object]) -> list[str]:
        """The names that are files in the folder itself: an edited summary could name one elsewhere."""
        plain = {name for name in names if isinstance(name, str) and Path(name).name == name}
        return sorted(name for name in plain if os.path.isfile(self._folder / name))  # noqa: PTH113 (never raises)

    def _left_over(self, names: Iterable[object], files: Mapping[str, bytes]) -> list[str]:
        """The names that are files in the folder, and that none of `files` will replace."""
        replaced = set(names_on_disk(self._folder, files).values())
        present = names_on_disk(self._folder, self._present(names))
        return [name for name, spelling in present.items() if spelling not in replaced]

    def _ours(self, names: list[str]) -> list[str]:
        """Those of the named files that hold just what we wrote."""
        recorded: dict[str, list[object]] = {}
        for checksums in (self._inspected, *(_table(job, "sha256") for job in self._jobs.values())):
            for name, spelling in names_on_disk(self._folder, self._present(checksums)).items():
                recorded.setdefault(spelling, []).append(checksums[name])
        spellings = names_on_disk(self._folder, names)
        return [name for name, spelling in spellings.items() if self._is_ours(name, recorded.get(spelling, []))]

    def _is_ours(self, name: str, checksums: list[object]) -> bool:
        if name == SUMMARY:
            return bool(self._summary)
        try:
            return bool(checksums) and _checksum((self._folder / name).read_bytes()) in checksums
        except OSError:
            return False


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: _checksum(data) for name, data in files.items()}


def _read_summary(path: Path) -> dict[str, Any]:
    """The summary in that file. Empty if there is none, or if it is not one of ours."""
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    if isinstance(summary, dict) and summary.keys() >= _KEYS_OF_EVERY_SUMMARY:
        return summary
    return {}


def _table(holder: Mapping[str, Any], key: str) -> dict[str, Any]:
    value = holder.get(key)
    return value if isinstance(value, dict) else {}


def _programs(job: Mapping[str, Any]) -> list[object]:
    value = job.get("programs")
    return value if isinstance(value, list) else []
