"""The words that sum up a list of checks, in the terminal and in the reports."""

from collections.abc import Sequence

from profiles.base.checks import Status


def outcome(statuses: Sequence[Status], failure: str = "a check failed") -> str:
    """A phrase such as "passed, with 2 warnings". It is "all checks hold" only if there are some, and each passes.

    `failure` is the phrase that stands in place of "passed" if any check fails.
    """
    if not statuses:
        return "there was nothing to check"
    if all(status == "pass" for status in statuses):
        return "all checks hold"
    phrase = failure if "fail" in statuses else "passed"
    warnings = statuses.count("warn")
    if warnings:
        phrase += ", with 1 warning" if warnings == 1 else f", with {warnings} warnings"
    return phrase
