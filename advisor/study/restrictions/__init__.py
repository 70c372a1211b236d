"""What temporary restrictions cost a network in time, energy and money."""
