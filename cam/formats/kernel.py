"""The one import of cadquery. It takes seconds, so import this module only when a solid is asked for."""

from profiles.errors import PitchlineError

try:
    import cadquery
    from OCP.Message import Message, Message_Gravity
except ImportError as error:
    raise PitchlineError(
        f"solids need cadquery, which does not load: {error}. If a system library is missing, on Debian or Ubuntu run: "
        "sudo apt-get install libgl1 libx11-6 libexpat1"
    ) from None

__all__ = ["cadquery"]

# The kernel reports on standard output, where only a command's summary belongs.
for _printer in Message.DefaultMessenger_s().Printers():
    _printer.SetTraceLevel(Message_Gravity.Message_Fail)
