"""The wire: frames without I/O, and the transports that carry them."""
