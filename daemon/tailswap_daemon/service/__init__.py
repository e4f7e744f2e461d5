"""The running daemon: transports, the commit protocol, solver workers, logs and metrics."""
