"""Spreadsheets in xlsx, ods and xls, as rows of the text that their cells show."""
