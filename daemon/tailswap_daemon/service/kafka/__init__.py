"""Kafka as the transport of the service."""

from tailswap_daemon.service.kafka.answers import Answers, Listener, listening
from tailswap_daemon.service.kafka.client import bounded, started
from tailswap_daemon.service.kafka.publisher import Publisher
from tailswap_daemon.service.kafka.topics import Topics, create_topics
from tailswap_daemon.service.kafka.transport import KafkaTransport

__all__ = [
    "Answers",
    "KafkaTransport",
    "Listener",
    "Publisher",
    "Topics",
    "bounded",
    "create_topics",
    "listening",
    "started",
]
