"""Tables, as spreadsheets save them: one reader, and a module for each kind of table."""
