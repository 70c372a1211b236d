"""What the readers of every format share: opening a file, checking its values, and saying what
was left unread."""
