"""The world: every satellite on one clock, a block of steps at a time.

The chief is propagated over a block once. Each deputy then catches up to the block's end through
its own burns, and the judge's witness is shown them all. Nothing depends on the length of a block.
"""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, nullcontext

from hillframe.background import MANY_ROWS, started
from hillframe.errors import RunError
from hillframe.judge.witness import Witness
from hillframe.sil.flight import Flight
from hillframe.sil.pacing import Pacer
from hillframe.sil.timeline import Block, Timeline
from hillframe.truth.engines import first_states
from hillframe.truth.native import NativeOrbit
from hillframe.truth.parts import Orbit
from hillframe.truth.radio import Radio

# A block costs the same calls however long it is, but a longer one outgrows the cache.
BLOCK_STEPS = 16384

Progress = Callable[[float], None]


class World:
    """`takes_turns` is for deputies that share a board, which each must have for its whole run."""

    def __init__(
        self,
        timeline: Timeline,
        chief: Orbit,
        flights: dict[str, Flight],
        witness: Witness,
        pacer: Pacer | None = None,
        takes_turns: bool = False,
        radio: Radio | None = None,
    ) -> None:
        self._timeline, self._chief, self._flights = timeline, chief, flights
        self._witness, self._pacer, self._takes_turns = witness, pacer, takes_turns
        self._radio = radio
        self._failure: RunError | None = None

    def _block_end(self, tick: int) -> int:
        """No deputy hears of another within a block, so it ends at the next broadcast."""
        count, ticks_a_step, _ = self._timeline
        steps = count if self._takes_turns else 1 if self._pacer else BLOCK_STEPS
        first_step = -(-tick // ticks_a_step)
        last_step = first_step + steps - 1
        if self._radio is not None:
            last_step = min(last_step, first_step + -first_step % self._radio.period_steps)
        return min(last_step * ticks_a_step + 1, count)

    def _note_failure(self, name: str) -> None:
        if (failure := self._flights[name].failure) is not None:
            self._failure = failure if len(self._flights) == 1 else failure.within(f"'{name}': ")

    def _advance(self, block: Block) -> int:
        """Return how many of the block's ticks every deputy has flown."""
        count, stretches = len(block.times_s), []
        for name, flight in self._flights.items():
            stretches.append(flight.catch_up(block, count))
            if self._takes_turns:
                flight.disconnect(is_complete=stretches[-1].count == self._timeline.tick_count)
            count = stretches[-1].count
            self._note_failure(name)
        self._witness.see(block.first_tick, block.times_s[:count], block.chief_eci, stretches)
        if self._radio is not None and self._failure is None:
            self._broadcast(self._radio, block.first_tick + count - 1, block.times_s[count - 1])
        return count

    def _broadcast(self, radio: Radio, tick: int, time_s: float) -> None:
        if tick % (radio.period_steps * self._timeline.ticks_a_step) == 0:
            for name, flight in self._flights.items():
                radio.carry(name, flight.broadcast(), time_s)
                self._note_failure(name)

    def _block_from(self, tick: int) -> Block:
        times_s = self._timeline.times_s(tick, self._block_end(tick))
        chief_eci = first_states(self._chief, times_s)
        return Block(tick, times_s[: len(chief_eci)], chief_eci)

    def _begin_next(self, block: Block) -> Future[Block] | None:
        """Nothing steers the chief, so the native truth makes a block while the last is flown."""
        rows, tick = len(block.times_s), block.first_tick + len(block.times_s)
        is_worth_it = rows >= MANY_ROWS and type(self._chief) is NativeOrbit
        if is_worth_it and tick < self._timeline.tick_count:
            return started(rows, self._block_from, tick)
        return None

    def _run_blocks(self, progress: Progress | None) -> int:
        """Return how many ticks were flown."""
        tick, coming = 0, None
        while tick < self._timeline.tick_count and self._failure is None:
            try:
                block = coming.result() if coming else self._block_from(tick)
            except RunError as error:
                self._failure = error
                break
            coming = self._begin_next(block)
            with self._pacer.step_at(block.times_s[-1]) if self._pacer else nullcontext():
                tick += self._advance(block)
            if progress is not None:
                progress(tick / self._timeline.tick_count)
        return tick

    def fly(self, progress: Progress | None = None) -> RunError | None:
        """Return why the run ended early, if it did. All the logs then end at the same time."""
        with ExitStack() as stack:
            for flight in self._flights.values():
                stack.callback(flight.disconnect)
                if not self._takes_turns:
                    flight.connect()
            ticks = self._run_blocks(progress)
            for name, flight in self._flights.items():
                if self._failure is None:
                    flight.disconnect(is_complete=True)
                    self._note_failure(name)
        steps = -(-ticks // self._timeline.ticks_a_step)
        for flight in self._flights.values():
            if self._failure is not None:
                flight.log.cut(self._witness.end_s, steps, self._witness.sample_count)
            flight.log.end_burns(self._witness.end_s)
            if self._pacer is not None:
                flight.log.computer |= self._pacer.figures()
        return self._failure
