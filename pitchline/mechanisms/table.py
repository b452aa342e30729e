"""Every kind of mechanism that a job can describe, in the order in which the manual and the gallery show them."""

from pitchline.mechanisms.base.mechanism import Mechanism
from pitchline.mechanisms.drive.mechanism import DriveMechanism
from pitchline.mechanisms.gears.mechanism import GearsMechanism
from pitchline.mechanisms.pulley.mechanism import PulleyMechanism, SprocketMechanism

MECHANISMS: tuple[type[Mechanism], ...] = (
    PulleyMechanism,
    SprocketMechanism,
    DriveMechanism,
    GearsMechanism,
)
