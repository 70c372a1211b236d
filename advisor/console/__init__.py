"""What `advisor` and `firmware-sim` share as commands: options, and how errors are shown."""
