"""Paths and rolling stock in the railtoolkit schemas, 2022.05 and 2024.07."""
