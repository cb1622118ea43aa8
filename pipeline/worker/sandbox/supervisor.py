"""The sandbox's main process. It forks children to do the work, and outlives their faults.

Dask cannot stop a running task, and a crash would take its worker along. Here an endless loop or a
crash costs one trial and a fork, as the kernels are loaded already.
"""

import gc
import os
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from time import monotonic
from typing import Any

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.warm_up import warm_up
from mebp.errors import InputError
from pipeline.code.code import Code
from pipeline.plan.steps import ProgramStep
from pipeline.plan.work import Batch, Failure, Outcome, Setup, Task, Trial
from pipeline.worker.sandbox.child import LOADING_SECONDS, Child
from pipeline.worker.sandbox.output import Relay
from pipeline.worker.sandbox.runner import Assignment
from pipeline.worker.steps.processes import (
    adopt_orphans,
    end_descendants,
    family_bytes,
    peak_bytes_of,
    reap_orphans,
)
from pipeline.worker.steps.results import StepResult, out_of_memory, timed_out
from pipeline.worker.steps.seeding import seed_globals
from pipeline.worker.steps.shared_state import IDLE, Mark
from pipeline.worker.steps.trees import Stage

#: Time past a deadline for checking the tree, which is no part of the algorithm.
_GRACE = 1.0
#: The share of a budget, and at least the seconds, that a child has to stop by itself.
_OVERRUN = 0.03
_TICK_SECONDS = 0.05
_EXIT_SECONDS = 5.0
_FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM)
#: A sandbox that a dead client left on a shared worker ends after this long.
_IDLE_SECONDS = 60.0


class _ChildLost(Exception):
    """`why` is a cause of failure, or "budget"."""

    def __init__(self, child: Child, why: str = "crash", mark: Mark | None = None) -> None:
        self.peak, self.why, self.share = peak_bytes_of(child.pid), why, child.processor_share()
        self.status, self.mark = child.kill(), mark or child.shared.mark()

    def failure(self, limit: float, memory: int | None = None) -> Failure:
        if self.why == "timeout":
            cause, message = timed_out(limit).args
            return Failure(cause, message, seconds=limit, cpu_seconds=self.share * limit)
        if self.why == "memory":
            return Failure(*out_of_memory(memory or 0).args)
        if self.status >= 0:
            return Failure("crash", f"Its process exited with status {self.status}.")
        hint = ", as when memory runs out" if -self.status == signal.SIGKILL else ""
        how = signal.strsignal(-self.status)
        return Failure("crash", f"Its process died of signal {-self.status} ({how}){hint}.")


class Supervisor:
    """Each user's code has a child of its own, and the built-ins have one that runs none."""

    def __init__(self, owner: Connection, setup: Setup, folder: Path) -> None:
        self._owner, self._setup, self._folder, self._output = owner, setup, folder, Relay()
        self._children: dict[frozenset[Code], Child] = {}
        self._looked = 0.0

    def start(self) -> None:
        """Raise `InputError` if an algorithm does not load."""
        warm_up(self._setup.built_ins)
        for algorithm in self._setup.algorithms:
            if algorithm.codes:
                seed_globals(bytes(12))  # loads its kernel here, and not in every child
            self._child_for(algorithm.codes)

    def run(self, task: Task) -> Outcome:
        began, pieces = monotonic(), []
        for number, batch in enumerate(task.batches):
            assignment = Assignment(
                number, batch, task.networks, began + task.seconds, task.keep_trees, {}
            )
            own = list(self._run(assignment))
            pieces += own
            done = sum(piece.instances for piece in own)
            if done < len(batch.replicates) or monotonic() > assignment.until:
                break
        reap_orphans({child.pid for child in self._children.values()})
        self._output.drain()
        outcome = Outcome.of(pieces)
        outcome.seconds = monotonic() - began
        return outcome

    def close(self) -> None:
        for codes in list(self._children):
            self._retire(codes)

    def _run(self, assignment: Assignment) -> Iterator[Outcome]:
        codes, forgiven = self._setup.algorithms[assignment.batch.algorithms[0]].codes, set()
        replicates = assignment.batch.replicates
        while True:
            child, stage = self._child_for(codes), Stage(0, None)
            try:
                with suppress(OSError):  # if the child has died, receiving says how
                    child.pipe.send(assignment)
                while not isinstance(message := self._receive(child), bool):
                    if isinstance(message, Outcome):
                        child.has_worked = True
                        assignment = assignment._replace(
                            batch=assignment.batch.cut(message.instances)[1]
                        )
                        yield message
                    else:
                        stage = _updated(stage, message)
            except _ChildLost as lost:
                self._retire(codes)
                trial = Trial(assignment.number, *lost.mark[:2])
                was_killed = lost.why == "crash" and -lost.status in _FROM_OUTSIDE
                has_excuse = was_killed or (lost.why == "memory" and child.has_worked)
                if trial not in forgiven and (has_excuse or trial.replicate == IDLE):
                    forgiven.add(trial)
                elif trial.replicate == IDLE:
                    raise
                else:
                    assignment.ended[trial] = self._end_of(lost, child, stage, assignment.batch)
                if assignment.batch.replicates:
                    continue
                return
            if message:
                self._retire(codes)
            has_begun = assignment.batch.replicates != replicates
            if not (message and assignment.batch.replicates) or (
                has_begun and monotonic() > assignment.until
            ):
                return

    def _end_of(
        self, lost: _ChildLost, child: Child, stage: Stage, batch: Batch
    ) -> Failure | Stage:
        if lost.why != "budget":
            limit = batch.limit(self._setup.algorithms[lost.mark.algorithm])
            return lost.failure(limit, self._setup.memory)
        seconds = lost.mark.budget + _overrun(lost.mark.budget)
        cpu = lost.share * seconds
        found = stage.found._replace(seconds=seconds, cpu_seconds=cpu, peak_bytes=lost.peak)
        return stage._replace(found=found, metrics=child.shared.recorded())

    def _child_for(self, codes: frozenset[Code]) -> Child:
        if codes not in self._children:
            numbers = [n for n, each in enumerate(self._setup.algorithms) if each.codes == codes]
            child = self._children[codes] = Child(self._setup, numbers, self._folder, self._detach)
            try:
                problem = self._receive(child)
            except _ChildLost as lost:
                name = self._setup.algorithms[lost.mark.algorithm].name
                problem = f"{name} does not load. {lost.failure(LOADING_SECONDS).message}"
            if problem:
                self._output.drain()
                raise InputError(problem)
        return self._children[codes]

    def _detach(self) -> None:
        for pipe in (self._owner, *(child.pipe for child in self._children.values())):
            pipe.close()
        self._output.connect()

    def _receive(self, child: Child) -> Any:
        """The child's next message. The owner says nothing meanwhile, unless to end it all."""
        while True:
            mark = child.shared.mark()
            end = mark.end_of_budget + _overrun(mark.budget)
            seconds = min(_TICK_SECONDS, max(end - monotonic(), 0))
            ready = wait([self._owner, child.pipe, self._output.source], seconds)
            self._output.drain()
            if self._owner in ready:
                raise EOFError
            if child.pipe in ready:
                with suppress(EOFError, OSError):
                    return child.pipe.recv()
            if child.pipe in ready or child.poll() is not None:
                is_over = monotonic() >= child.shared.mark().end_of_budget
                raise _ChildLost(child, "budget" if is_over else "crash")
            if not ready:
                child.note_processor(mark)
            why = self._why_to_stop(child, mark, end)
            if why and child.shared.mark() == mark and not child.pipe.poll():
                raise _ChildLost(child, why, mark)

    def _why_to_stop(self, child: Child, mark: Mark, end_of_budget: float) -> str | None:
        now, memory = monotonic(), self._setup.memory
        if now >= end_of_budget:
            return "budget"
        if now > mark.deadline + _GRACE:
            return "timeout"
        # A program is held to the limit apart from the child that runs it.
        steps = self._setup.algorithms[mark.algorithm].steps
        is_ours = not any(isinstance(step, ProgramStep) for step in steps)
        if memory and mark.replicate != IDLE and is_ours and now > self._looked:
            self._looked = now + _TICK_SECONDS
            return "memory" if family_bytes(child.pid) > memory else None
        return None

    def _retire(self, codes: frozenset[Code]) -> None:
        """Let a child exit in its own way, and end all that it has started."""
        child, deadline = self._children.pop(codes), monotonic() + _EXIT_SECONDS
        with suppress(OSError), child.pipe:
            child.pipe.send(None)
        while child.poll() is None and monotonic() < deadline:
            wait([self._output.source], 0.002)
            self._output.drain()
        child.kill()
        if codes:
            end_descendants(spared={each.pid for each in self._children.values()})
        self._output.drain()


def _overrun(budget: float) -> float:
    return _OVERRUN * max(budget, 1)


def _updated(stage: Stage, message: Stage | StepResult) -> Stage:
    return message if isinstance(message, Stage) else stage._replace(found=message)


def get_ready() -> None:
    warm_up(name for name, each in BUILT_INS.items() if each.only_lowers)  # nearly all runs need
    gc.freeze()  # spares every collection a walk through numba's objects


def serve(owner: Connection) -> None:
    """Answer the owner until it goes, and then end all that was started. This never returns."""
    folder = None
    try:
        adopt_orphans()
        setup, folder, working_folder = owner.recv()
        os.chdir(working_folder)
        supervisor = Supervisor(owner, setup, folder)
        try:
            supervisor.start()
        except InputError as error:
            owner.send(str(error))
            return
        owner.send("")
        while owner.poll(_IDLE_SECONDS) and (task := owner.recv()):
            owner.send(supervisor.run(task))
        supervisor.close()
    except (EOFError, OSError):
        pass
    except (InputError, _ChildLost) as error:
        print(f"The sandbox could not go on: {error}", file=sys.stderr)
    finally:
        try:
            end_descendants()
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
        finally:
            os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    get_ready()
    serve(Connection(int(sys.argv[1])))
