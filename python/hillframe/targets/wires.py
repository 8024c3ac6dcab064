"""Byte streams to a flight computer."""

import os
import select
import signal
import subprocess
import tempfile
import weakref
from collections.abc import Sequence
from typing import IO, Protocol

from hillframe.errors import InputError, RunError

SILENCE_LIMIT_S = 5.0

_DEFAULT_BAUD = 115200


class Wire(Protocol):
    def send(self, data: bytes) -> None: ...

    def receive(self, timeout_s: float) -> bytes:
        """Return what has come, or nothing after the time-out."""

    def close(self) -> None: ...


def _end(process: subprocess.Popen[bytes], complaints: IO[bytes]) -> None:
    with complaints, process:
        process.kill()


class ChildWire:
    """A child's standard input and output. The child ends with its input, even if we are killed."""

    def __init__(self, command: Sequence[str | os.PathLike[str]]) -> None:
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            # Its own session keeps Ctrl-C for us, so that an interruption is not taken for a crash.
            self._process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                start_new_session=True,
            )
        except OSError as error:
            self._complaints.close()
            raise RunError(f"{command[0]} did not start. {error.strerror}.") from None
        self._end = weakref.finalize(self, _end, self._process, self._complaints)
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        self._up, self._down = self._process.stdin.fileno(), self._process.stdout.fileno()
        os.set_blocking(self._up, False)
        self._unsent = b""

    def _death(self) -> RunError:
        try:
            status = self._process.wait(SILENCE_LIMIT_S)
        except subprocess.TimeoutExpired:
            return RunError("the flight computer closed its link.")
        self._complaints.seek(0)
        said = self._complaints.read(500).decode(errors="replace").strip()
        how = (
            f"was killed by {signal.Signals(-status).name}"
            if status < 0
            else f"exited with status {status}"
        )
        return RunError(f"the flight computer {how}. {said}".strip())

    def send(self, data: bytes) -> None:
        self._unsent += data
        try:
            self._unsent = self._unsent[os.write(self._up, self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            raise self._death() from None

    def receive(self, timeout_s: float) -> bytes:
        poller = select.poll()
        poller.register(self._down, select.POLLIN)
        if self._unsent:
            poller.register(self._up, select.POLLOUT)
        ready = dict(poller.poll(1000 * timeout_s))
        if self._up in ready:
            self.send(b"")
        if self._down not in ready:
            return b""
        if data := os.read(self._down, 1 << 16):
            return data
        raise self._death()

    def close(self) -> None:
        self._end()


class SerialWire:
    """A serial port, from `PORT` or `PORT@BAUD`: eight bits, no parity, no flow control."""

    def __init__(self, address: str) -> None:
        import serial

        port, _, baud = address.partition("@")
        if not port or (baud and not (baud.isdecimal() and 0 < int(baud) < 2**31)):
            raise InputError(f"target: expected serial:PORT or serial:PORT@BAUD, got {address!r}.")
        try:
            self._port = serial.Serial(
                port, int(baud or _DEFAULT_BAUD), write_timeout=SILENCE_LIMIT_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise InputError(f"target: {port} cannot be opened. {error}.") from None

    def send(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise RunError(f"the flight computer's serial port failed. {error}.") from None

    def receive(self, timeout_s: float) -> bytes:
        try:
            if self._port.timeout != timeout_s:
                self._port.timeout = timeout_s
            return self._port.read(max(1, self._port.in_waiting))
        except OSError as error:
            raise RunError(f"the flight computer's serial port failed. {error}.") from None

    def close(self) -> None:
        self._port.close()
