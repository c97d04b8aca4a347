"""A pause in Python's cycle collector, which would otherwise scan a large tree many times as it grows."""

import gc


class collector_paused:
    """For a block that makes many objects and no cycles of them. A class, since that is quick to enter."""

    def __enter__(self) -> None:
        self._was_enabled = gc.isenabled()
        gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._was_enabled:
            gc.enable()
