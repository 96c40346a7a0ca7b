"""What every WebSocket shares: nothing is queued for it, so one that is slow misses things and no more."""

import asyncio
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from pyrt._panel.feed import TICK_SECONDS, TICKS_PER_METER


class Client(ABC):
    @abstractmethod
    def updates(self, with_meters: bool) -> Iterator[str | bytes]:
        """The updates that the client lacks. They are asked for only when all earlier ones have been sent."""

    @abstractmethod
    def take(self, message: str | bytes) -> str | None:
        """Act on a message, and give the answer if there is one."""

    async def serve(self, connection: ServerConnection) -> None:
        async with asyncio.TaskGroup() as tasks:
            sending = tasks.create_task(self._send_updates(connection))
            await asyncio.sleep(0)  # a greeting comes before any answer
            with suppress(ConnectionClosed):
                async for message in connection:
                    if answer := self.take(message):
                        await connection.send(answer)
                    await asyncio.sleep(0)  # or a flood would keep the others waiting
            sending.cancel()

    async def _send_updates(self, connection: ServerConnection) -> None:
        with suppress(ConnectionClosed):
            for tick in count():
                for message in self.updates(tick % TICKS_PER_METER == 0):
                    await connection.send(message)
                await asyncio.sleep(TICK_SECONDS)


def json_object(message: str | bytes) -> dict[str, Any]:
    """Empty if the message is anything else."""
    with suppress(ValueError, RecursionError):
        if isinstance(message, str) and isinstance(content := json.loads(message), dict):
            return content
    return {}
