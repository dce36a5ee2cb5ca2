"""Makes Ctrl-C and SIGTERM end a command quietly, wherever they find it."""

import signal
import sys
from _thread import interrupt_main
from threading import Timer
from types import FrameType
from typing import Any


class Interrupts:
    """Remembers the signal, since a library that is being imported may raise something else in its place."""

    def __init__(self) -> None:
        self.received: signal.Signals | None = None
        self._signals = [signal.SIGTERM]
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as in a shell's background job
            self._signals.append(signal.SIGINT)

    def heed(self) -> None:
        sys.unraisablehook = self._send_again
        for number in self._signals:
            signal.signal(number, self._interrupt)

    def release(self) -> None:
        for number in self._signals:
            signal.signal(number, signal.SIG_DFL)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self.received = signal.Signals(number)
        raise KeyboardInterrupt

    def _send_again(self, lost: Any) -> None:
        """In a destructor or a callback from C, Python would print the interrupt and go on."""
        if self.received and isinstance(lost.exc_value, KeyboardInterrupt):
            Timer(0.01, interrupt_main, [self.received]).start()
        else:
            sys.__unraisablehook__(lost)
