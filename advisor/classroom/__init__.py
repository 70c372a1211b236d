"""A class: a cab for each trainee in a browser, and the instructor's station."""
