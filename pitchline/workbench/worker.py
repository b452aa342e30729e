"""A process that does the page's work, one line of JSON at a time, so that it can be stopped at any moment."""

import json
import logging
import re
import sys
from pathlib import Path

from cam.files.text import confined
from pitchline.mechanisms.base.scene import Json
from pitchline.output.parallel import second_process
from pitchline.workbench.scene import located
from pitchline.workbench.tasks import TASKS
from profiles.base.errors import PitchlineError

_UPLOAD_FOLDER = re.compile(r"\.pitchline[/\\][\w-]+[/\\]\w+[/\\]")  # the user knows an upload by its name alone


def main() -> None:
    """Do each task that arrives on standard input. Its stages, and then its result or error, go to standard output."""
    logging.getLogger().addHandler(logging.NullHandler())
    answers = sys.stdout
    sys.stdout = sys.stderr  # so that nothing that a library prints gets among the answers

    def send(message: Json) -> None:
        answers.write(json.dumps(message, allow_nan=False) + "\n")
        answers.flush()

    for line in sys.stdin:
        task, request, out = json.loads(line)
        try:
            with confined(Path.cwd()), second_process():
                send({"result": TASKS[task](request, Path(out), lambda stage: send({"stage": stage}))})
        except PitchlineError as error:
            send(shown_refusal(error, request["job"]))
        except Exception as error:
            send({"error": f"a fault in pitchline itself: {error!r}. Please report it, with the job."})


def shown_refusal(error: PitchlineError, job: str) -> Json:
    """A refusal as the page shows it, without the name of the `job`, which is the one on the screen.

    `keys` are the fields at which it may stand, the likeliest first. `line` is the line at fault in the job's text.
    """
    in_job = error.context[:1] == (job,)
    context = error.context[1:] if in_job else error.context
    keys = list(context[:1])
    if error.option:
        keys = [*(f"{table}.{error.option}" for table in keys), *keys, error.option]
    return {
        "error": _UPLOAD_FOLDER.sub("", ": ".join([*context, error.problem])),
        "keys": keys,
        "line": error.line if in_job and not context else None,
        **located(error),
    }


if __name__ == "__main__":
    main()
