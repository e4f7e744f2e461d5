"""MQTT 5 connections. All that reaches into aiomqtt's private parts, and pins it, is here."""

import asyncio
import socket
from collections.abc import Iterable

from aiomqtt import Client, Message, MqttError, ProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

from tailswap_daemon.settings.groups import BridgeSettings

_UNACKNOWLEDGED = 100
_BACKLOG_SECONDS = 300
_NEVER_EXPIRES = 0xFFFF_FFFF
_WAITING_BYTES = 64 << 20
_OVERHEAD_BYTES = 1024


class Connection(Client):
    """One connection. With `session`, the broker holds each message until it is acknowledged."""

    def __init__(self, settings: BridgeSettings, *, session: bool) -> None:
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.ReceiveMaximum = _UNACKNOWLEDGED
        properties.SessionExpiryInterval = _NEVER_EXPIRES if session else 0
        super().__init__(
            **settings.mqtt_client(),
            protocol=ProtocolVersion.V5,
            identifier=settings.mqtt_client_id if session else None,
            clean_start=not session,
            properties=properties,
            keepalive=20,
            timeout=5,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        self._client.manual_ack_set(True)
        self._queue = self._waiting = _Waiting()

    async def listen(self, filters: Iterable[str]) -> None:
        # A retained message is old news to a session that was there when it was sent.
        options = SubscribeOptions(qos=1, retainHandling=SubscribeOptions.RETAIN_SEND_IF_NEW_SUB)
        for topic in filters:
            (granted,) = await self.subscribe(topic, options=options, timeout=_BACKLOG_SECONDS)
            if granted != 1:
                raise MqttError(f"the broker will not give {topic} at QoS 1: {granted}")

    async def receive(self) -> list[Message]:
        """The next message and those that wait behind it."""
        if self._waiting.overflowed and self._waiting.empty():
            raise MqttError("the broker sent more than may wait here, and must send the rest again")
        batch = [await anext(self.messages)]
        while len(batch) < _UNACKNOWLEDGED and not self._waiting.empty():
            batch.append(self._waiting.get_nowait())
        return batch

    def acknowledge(self, messages: Iterable[Message]) -> None:
        self.raise_if_lost()
        for message in messages:
            self._client.ack(message.mid, message.qos)

    def raise_if_lost(self) -> None:
        if self._disconnected.done():
            raise MqttError(f"the connection was lost: {self._disconnected.exception()}")


class _Waiting(asyncio.Queue[Message]):
    """Bounded, since nothing holds QoS 0 back and Mosquitto 2.0 oversteps the receive maximum.

    Once a QoS 1 message has found no room, none may pass it. All are left unacknowledged.
    """

    overflowed = False
    _bytes = 0

    def put_nowait(self, message: Message) -> None:
        if self.overflowed or self._bytes > _WAITING_BYTES:
            if message.qos == 0:
                raise asyncio.QueueFull  # which aiomqtt logs
            self.overflowed = True
            return
        self._bytes += len(message.payload) + _OVERHEAD_BYTES
        super().put_nowait(message)

    def get_nowait(self) -> Message:
        message = super().get_nowait()
        self._bytes -= len(message.payload) + _OVERHEAD_BYTES
        return message
