"""What people read: the language, the units on show, and the wording of reasons."""
