import asyncio
import itertools
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Any, Self, Unpack

import httpx

from .. import _calls
from .._answer import Answer, PairingAnswer
from .._calls import Call, Outcome, Policy, Result
from .._fields import Options, PairingOptions, StableOptions
from .._frame import Head
from .._problem import request_of
from .transport import Message, Service, frame_message


class AsyncClient:
    """`Client`'s calls on problems, for asyncio. Cancelling a call stops its solve in the service.

    Reading the arguments and checking the answer happen in a thread, so the event loop stays free.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float | None = None,
        retries: int = 4,
        check: bool = True,
    ) -> None:
        self._service = Service(url, api_key, timeout, retries)
        self._http = httpx.AsyncClient(**self._service.settings)
        self._policy = Policy(narrows=True, checks=check)

    async def _response_to(self, message: Message) -> httpx.Response:
        async def content() -> AsyncIterator[Any]:
            for chunk in message.content():
                yield chunk

        for attempt in itertools.count():
            outcome: Any
            try:
                outcome = response = await self._http.request(**message.arguments(), content=content())
            except httpx.TransportError as error:
                outcome = error
            if (pause := self._service.pause_after(attempt, outcome)) is None:
                break
            await asyncio.sleep(pause)
        return response

    async def _run(self, start: Callable[[], Call[Result]]) -> Result:
        call, head = await asyncio.to_thread(start), Head()

        def step(response: httpx.Response | None) -> Message | list[Result]:
            nonlocal head
            try:
                head = call.send(self._service.frames_in(response, head)) if response else next(call)
            except StopIteration as end:
                return [end.value]
            return frame_message(head)

        response = None
        while isinstance(message := await asyncio.to_thread(step, response), Message):
            response = await self._response_to(message)
        return message[0]

    async def solve(self, values: Any = None, /, **options: Unpack[Options]) -> Answer:
        return await self._run(lambda: _calls.answer(request_of(values, options), self._policy))

    async def pair(self, values: Any = None, /, **options: Unpack[PairingOptions]) -> PairingAnswer:
        return await self._run(lambda: _calls.answer(request_of(values, options, "pairing"), self._policy))

    async def stable(self, values: Any = None, /, **options: Unpack[StableOptions]) -> Answer:
        return await self._run(lambda: _calls.answer(request_of(values, options, "stable"), self._policy))

    async def solve_batch(self, problems: Iterable[Any], /, **options: Unpack[Options]) -> list[Outcome]:
        return await self._run(lambda: _calls.batch(problems, options, self._policy))

    async def read(self, values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
        return await self._run(lambda: _calls.read(request_of(values, options)))

    async def bundle(self, values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
        return await self._run(lambda: _calls.bundle(request_of(values, options), self._policy))

    async def workbook(self, values: Any = None, /, **options: Unpack[Options]) -> bytes:
        return await self._run(lambda: _calls.workbook(request_of(values, options), self._policy))

    async def close(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
