"""Runs an actor's services and actions, and sends their answers, as runtime/cell/provider.ts does."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable

from .actions import MAX_RUNNING, ServedAction
from .errors import CallError, Cancelled, InputError, Stopping
from .faults import fault_of
from .frames import ACCEPTED, FEEDBACK, REPLY, RESULT, Letter
from .log import MAX_TEXT

if TYPE_CHECKING:
    from .cell import Cell


class Request:
    """One call from another actor. It gets exactly one last answer."""

    def __init__(self, cell: Cell, number: int) -> None:
        self._cell, self._number = cell, number

    def refuse(self, code: str, message: object) -> None:
        self._cell.link.tell("refuse", request=self._number, code=code, message=str(message)[:MAX_TEXT])

    def serve(self, letter: Letter, instance: object) -> None:
        """Returns once a service has answered, but as soon as an action waits."""
        actor = self._cell.actor
        self._name = actor.types[letter.type]["name"]
        if self._name not in actor.served:
            return self.refuse("refused", f'There is no "{self._name}" any more.')
        self._served = actor.served[self._name]
        try:
            value = actor.decode(letter, self._served.request)
        except TypeError as error:
            return self.refuse("refused", error)
        handler = getattr(instance, self._served.handler)
        if self._served.feedback:
            self._begin_action(handler, value)
        else:
            self._run_service(handler, value)

    def _run_service(self, handler: Callable[[Any], Any], request: Any) -> None:
        try:
            self._answer(handler(request))
        except (InputError, CallError) as error:
            # Neither a bad request nor the failure of a call further on is this actor's fault.
            self.refuse("refused" if isinstance(error, InputError) else "failed", error)

    def _begin_action(self, handler: Callable[[Any, ServedAction], Any], goal: Any) -> None:
        link, actions, served = self._cell.link, self._cell.actions, self._served
        if len(actions) >= MAX_RUNNING:
            return self.refuse("refused", f"It is running {MAX_RUNNING} actions already.")
        link.write(REPLY, (self._number, served.number, ACCEPTED))
        action = ServedAction(
            lambda it: link.write(REPLY, (self._number, served.number, FEEDBACK), served.feedback, it)
        )
        actions.begin(self._number, action, lambda: self._run_action(handler, goal, action))

    def _run_action(self, handler: Callable[[Any, ServedAction], Any], goal: Any, action: ServedAction) -> None:
        """An action that fails does not crash its actor."""
        try:
            self._answer(handler(goal, action))
        except (Cancelled, Stopping):
            self.refuse("cancelled", "It was cancelled.")
        except InputError as error:
            self.refuse("refused", error)
        except CallError as error:
            self.refuse("cancelled" if error.code == "cancelled" else "failed", error)
            if error.code != "cancelled":
                self._cell.log.warn(f'The action "{self._name}" failed: {error}')
        except BaseException as error:
            fault = fault_of("throw", error)
            self.refuse("failed", fault["reason"])
            self._cell.log.warn(
                "\n  at ".join([f'The action "{self._name}" failed: {fault["reason"]}', *fault["stack"]])
            )

    def _answer(self, result: Any) -> None:
        numbers = self._number, self._served.number, RESULT
        self._cell.link.write(REPLY, numbers, self._served.result, {} if result is None else result)
