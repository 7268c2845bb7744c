"""Notice when a student's function hands its task to spcore.

Calls are noticed as they happen, so it makes no difference under which name a solver was
imported, nor that its name appears in a comment. This is a rule of the course, not a sandbox.
"""

import gc
import sys
import threading
from collections.abc import Callable, Iterable
from types import CodeType, FrameType
from typing import TypeVar

from spcore.suite.course.failure import CheckFailed

Result = TypeVar("Result")

_SOLVERS = (
    *("api", "cli", "engine", "frontend"),
    *("decomposition", "dp", "fptas", "gadget", "lattice"),
    *("suite.instances.backbones.backbone", "suite.instances.brute_force"),
    *("suite.studies.counted_work", "suite.studies.peers", "suite.studies.racing"),
    "suite.course.chapters",
)
# These live beside the solvers, and answer no question of any assignment.
_TOOLS = (
    *("decomposition.Part", "decomposition.named_edges", "decomposition.require_two_nodes"),
    *("dp.max_flow", "dp.read_offers", "dp.whole"),
)


def without_solvers(work: Callable[[], Result], allow: Iterable[str] = ()) -> Result:
    """Run `work`, and raise `CheckFailed` if it calls a solver of spcore.

    `allow` names the modules or functions that it may call all the same, such as ``"dp"``.
    Designing for failures is the student's task even then, so ``failures=1`` is never allowed.

    >>> from functools import partial
    >>> from spcore.lattice import lattice_values as mine
    >>> without_solvers(partial(mine, [5], 1), allow=["lattice"])
    [-5, 0, 5]
    >>> try:
    ...     without_solvers(partial(mine, [5], 1))
    ... except CheckFailed as failure:
    ...     print(failure)
    Your code calls spcore.lattice.lattice_values, but here the task is to write it.
    """
    permitted, here = (*_TOOLS, *allow), sys._getframe()
    harmless: set[CodeType] = set()
    complaints: list[str] = []
    is_collecting = False

    def on_collection(phase: str, _: object) -> None:
        """The garbage collector may close what an earlier solve left, at any moment."""
        nonlocal is_collecting
        is_collecting = phase == "start"

    def on_call(frame: FrameType, event: str, _: object) -> None:
        if event != "call" or is_collecting or frame.f_code in harmless:
            return
        name = _name(frame)
        if _under(name, ["api"]) and _under(name, permitted):
            if frame.f_locals.get("failures"):
                complaints.append(f"Your code passes failures to {name}, but here it may not.")
                raise CheckFailed(complaints[0])
        elif not _under(name, _SOLVERS) or _under(name, permitted) or _is_plumbing(frame.f_code):
            harmless.add(frame.f_code)
        elif not _called_by_spcore(frame, here):
            complaints.append(f"Your code calls {name}, but here the task is to write it.")
            raise CheckFailed(complaints[0])

    before = sys.getprofile(), threading.getprofile()
    gc.callbacks.append(on_collection)
    threading.setprofile(on_call)
    sys.setprofile(on_call)
    try:
        return work()
    finally:
        sys.setprofile(before[0])
        threading.setprofile(before[1])
        gc.callbacks.remove(on_collection)
        if complaints:  # even if `work` swallowed the first error
            raise CheckFailed(complaints[0]) from None


def _name(frame: FrameType) -> str:
    return f"{frame.f_globals.get('__name__')}.{frame.f_code.co_qualname}"


def _under(name: str, places: Iterable[str]) -> bool:
    return any(f"{name}.".startswith(f"spcore.{place}.") for place in places)


def _is_plumbing(code: CodeType) -> bool:
    """An import, or a method that `dataclass` generated."""
    return code.co_name == "<module>" or code.co_filename.startswith("<")


def _called_by_spcore(frame: FrameType, boundary: FrameType) -> bool:
    """A drawing may decompose a graph to lay it out: that is not the student's doing."""
    caller = frame.f_back
    while caller is not None and caller is not boundary:
        if _name(caller).startswith("spcore."):
            return True
        caller = caller.f_back
    return False
