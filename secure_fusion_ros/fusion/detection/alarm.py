"""From single samples to `attack/detected`."""

from secure_fusion_ros.fusion.config import FusionConfig, Rules


class Alarm:
    """Conflicts raise it once they lead clean samples by `alarm_samples`, so spikes do not.

    The paper's rules raise it on one conflict. A whole window of clean samples ends it.
    """

    def __init__(self) -> None:
        self.is_on = False
        self._lead = self._clean = 0
        self._heard: set[int] = set()
        """The sensors with a new reading since the last sample that counted for or against."""
        self._heard_clean: set[int] = set()

    def update(
        self, config: FusionConfig, conflict: bool, new: set[int], present: set[int]
    ) -> None:
        """`new` are the sensors with a new reading in this round, of those `present`."""
        # A reading is held over many rounds, and must count once.
        self._heard |= new
        if self._heard and self._heard >= present:
            self._heard.clear()
            self._lead = min(max(self._lead + (1 if conflict else -1), 0), config.alarm_samples)
        if conflict and (config.rules is Rules.PAPER or self._lead >= config.alarm_samples):
            self.is_on = True

        # A clean sample counts only once an honest sensor has had a part in it, so that a flood
        # cannot flush the window.
        self._heard_clean |= new
        if conflict or len(self._heard_clean) > config.tolerated:
            self._clean = 0 if conflict else self._clean + 1
            self._heard_clean.clear()
        if self.is_on and self._clean >= config.detection_window:
            self.is_on, self._lead = False, 0
