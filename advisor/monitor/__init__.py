"""The wire as an engineer sees it: what comes, how often, and what is wrong with it."""
