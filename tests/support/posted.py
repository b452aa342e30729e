"""A posted file as a faulty writer would give it."""

from difflib import SequenceMatcher


def with_text(file, text):
    """The file with another text. Each line keeps the origin of the line that it was, or stands beside.

    A proof must not catch a fault only because the origins no longer fit the text.
    """
    old, new = file.text.splitlines(), text.splitlines()
    if len(old) == len(new):
        origins = list(file.origins)
        changed = [index for index in range(len(old)) if old[index] != new[index]]
        if len(changed) == 2 and [old[index] for index in changed] == [new[index] for index in changed[::-1]]:
            first, second = changed
            origins[first], origins[second] = origins[second], origins[first]
        return file._replace(text=text, origins=origins)
    origins = []
    for kind, first, last, new_first, new_last in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind == "equal":
            origins += file.origins[first:last]
        else:
            is_repeat = kind == "insert" and first and new[new_first] == old[first - 1]
            origins += [file.origins[min(first - bool(is_repeat), len(old) - 1)]] * (new_last - new_first)
    return file._replace(text=text, origins=origins)
