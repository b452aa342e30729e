"""A process that does the page's work, one line of JSON at a time, so that it can be stopped at any moment."""

import json
import logging
import re
import sys
from pathlib import Path

from cam.files.text import confined
from pitchline.output.parallel import second_process
from pitchline.workbench.scene import Json, located
from pitchline.workbench.tasks import TASKS
from profiles.base.errors import PitchlineError


def main() -> None:
    logging.getLogger().addHandler(logging.NullHandler())
    answers, sys.stdout = sys.stdout, sys.stderr

    def send(message: Json) -> None:
        answers.write(json.dumps(message, allow_nan=False) + "\n")
        answers.flush()

    for line in sys.stdin:
        task, request, out = json.loads(line)
        try:
            with confined(Path.cwd()), second_process():
                send({"result": TASKS[task](request, Path(out), lambda stage: send({"stage": stage}))})
        except PitchlineError as error:
            message = re.sub(r"\.pitchline[/\\][\w-]+[/\\]\w+[/\\]", "", str(error).removeprefix(f"{request['job']}: "))
            send({"error": message} | located(message))
        except Exception as error:
            send({"error": f"a fault in pitchline itself: {error!r}. Please report it, with the job."})


if __name__ == "__main__":
    main()
