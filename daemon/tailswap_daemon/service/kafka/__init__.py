"""Kafka as the transport of the service."""
