"""Several trains on one track: blocking times, headways and a dispatcher."""
