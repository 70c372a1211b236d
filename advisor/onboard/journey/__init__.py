"""The second stage: where the train is in its timetable."""
