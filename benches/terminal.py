"""A program on a 120×40 pseudo-terminal, whose far end is played by the benchmark."""

import os
import pty
import select
import subprocess
import termios
import time
from typing import Self


class Terminal:
    def __init__(self, command: list[str]) -> None:
        self.line, self.device = pty.openpty()
        termios.tcsetwinsize(self.device, (40, 120))
        self.frame = b""
        self.opened = time.monotonic()
        self.process = subprocess.Popen(
            command,
            stdin=self.device,
            stdout=self.device,
            stderr=self.device,
            start_new_session=True,
            env=os.environ | {"TERM": "xterm-256color"},
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self.line)
        os.close(self.device)

    def read(self, patience: float) -> bytes:
        ready, _, _ = select.select([self.line], [], [], max(patience, 0))
        return os.read(self.line, 1 << 16) if ready else b""

    def listen(self, seconds: float) -> int:
        """Reads for so long, and gives the number of bytes."""
        end, count = time.monotonic() + seconds, 0
        while (left := end - time.monotonic()) > 0:
            count += len(self.read(left))
        return count

    def await_run(self) -> float:
        """When the run itself was first on the screen. A huge one is announced before that."""
        sent = b""
        while b"Schedule" not in sent:
            if not (chunk := self.read(60)):
                raise SystemExit("the dashboard showed no run")
            sent += chunk
        return time.monotonic()

    def await_frame(self, least_bytes: int = 200) -> float:
        """When the next frame was complete: a burst with more in it than a change of mode."""
        self.frame, latest = b"", time.monotonic()
        while chunk := self.read(0.1 if len(self.frame) > least_bytes else 60):
            self.frame, latest = self.frame + chunk, time.monotonic()
        if len(self.frame) <= least_bytes:
            raise SystemExit("the dashboard drew nothing")
        return latest

    def answer(self, key: bytes, least_bytes: int = 200) -> float:
        """The seconds from a key to the last byte of the screen that it brings."""
        while self.read(0.1):
            pass
        pressed = time.monotonic()
        os.write(self.line, key)
        return self.await_frame(least_bytes) - pressed

    def stall(self, is_stalled: bool) -> None:
        """Blocks the program's writes, as a link that has stopped moving does."""
        termios.tcflow(self.device, termios.TCOOFF if is_stalled else termios.TCOON)
