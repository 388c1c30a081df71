"""The entry point. It takes over Ctrl-C before anything slow is imported."""

import os
import signal
import sys
from types import FrameType

_INTERRUPTED = 130
_SECONDS_TO_RETRY = 0.02


def _leave(*_: object) -> None:
    os._exit(_INTERRUPTED)


def _interrupt(number: int, frame: FrameType | None) -> None:
    """An import would wrap the interrupt in an error of its own, or swallow it, so wait for its end."""
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    if not frame:
        raise KeyboardInterrupt
    _interrupt_soon()


def _interrupt_soon() -> None:
    import threading

    # On POSIX, only a signal to the process wakes a main thread that is waiting.
    send, target = (os.kill, [os.getpid()]) if os.name == "posix" else (signal.raise_signal, [])
    timer = threading.Timer(_SECONDS_TO_RETRY, send, [*target, signal.SIGINT])
    timer.daemon = True
    timer.start()


def _unraisable(event: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops an interrupt that lands in a callback, such as the compiler's."""
    if event.exc_type is KeyboardInterrupt:
        _interrupt_soon()
    else:
        sys.__unraisablehook__(event)


def main() -> None:
    is_ignored = signal.getsignal(signal.SIGINT) is signal.SIG_IGN
    at_once, in_order = (signal.SIG_IGN, signal.SIG_IGN) if is_ignored else (_leave, _interrupt)
    signal.signal(signal.SIGINT, at_once)
    from kahouadji_cli.cli.main import main as run

    try:
        sys.unraisablehook = _unraisable
        signal.signal(signal.SIGINT, in_order)
        run()
    except KeyboardInterrupt:
        _leave()
    finally:
        signal.signal(signal.SIGINT, at_once)


if __name__ == "__main__":
    main()
