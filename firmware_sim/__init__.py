"""The other end of the wire: a simulated train, its sensors and scripted drivers."""
