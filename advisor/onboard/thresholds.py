"""The thresholds that the stages share, each with its unit and its reason. All are assumptions,
unless a standard is named. The reserves of a plan are in `margins`, and the times that a driver
needs are in `guidance.calm`."""

from advisor.base.units import KMH

# Positioning

POSITION_ERROR = 5.0
"""Metres that any position may be off, either way. This is ETCS's least (SUBSET-041)."""
RECEIVER_ERROR = 10.0
"""Metres, for a satellite receiver that does not state its accuracy."""
SIGMAS = 3.0
"""Standard deviations in an error: noise passes it about once in 400 readings."""
BEACON_DRIFT = 0.05
"""The share of the distance from a beacon that an odometer may be off (SUBSET-041)."""
ODOMETER_DRIFT = 0.02
"""The same for one with no beacons that states none: a wheel worn by 8 mm, never recalibrated."""
ANCHOR_ERROR = 25.0
"""Metres from the mark that a driver may stop when he goes by sight."""
ANCHOR_STAND = 10.0
"""Seconds. A shorter stand is no call at a platform."""
TRUSTED_ERROR = 300.0
"""Metres. More is not allowed for, since the train would crawl: the driver is told instead."""
UNKNOWN_ERROR = 9999.0
"""Metres: the error that is stated while the position is lost."""
DEAD_RECKONING = 3.0
"""Seconds without a good reading after which advice is withdrawn."""
MISSED_REPORTS = 2.2
"""The same in periods of a slow feed, so that it may lose one report."""
SLOWEST_FEED = 10.0
"""Seconds between reports. A longer wait is a gap, and no habit of the feed."""
REACQUIRING = 8.0
"""Seconds for which the readings after a jump must agree with each other, to count as lasting."""
DISPUTED_TIME = 60.0
"""Seconds for which the error still covers the old position, once a jump has been believed."""
UNMOVED = 50.0
"""Metres. Until an odometer has counted this far, a jump may be someone setting its position."""
LONGEST_RESTART = 30.0
"""Seconds for which a device that has restarted may have been off."""
MOST_ACCELERATION = 2.5
"""In m/s². No train changes its speed faster."""
UNSEEN_ACCELERATION = 0.7
"""In m/s²: by how much a train's acceleration is taken to change while it is not seen."""
POSITION_TOLERANCE, SPEED_TOLERANCE = 8.0, 5 * KMH
"""Metres and m/s by which a reading may always differ from what is expected and still be taken."""
CLOCK_TOLERANCE = 1.2
"""Seconds. Phones stamp fixes to the whole second, so a position may be this far out in time."""
OFF_THE_LINE = 1000.0
"""Metres beyond either end of the line."""
RECEIVER_STANDING, RECEIVER_MOVING = 0.3, 0.7
"""In m/s. A standing receiver never reads 0, so it stands under the first and until the second."""
TURNING_SPEED = 4.0
"""In m/s. Speed has no sign, and only a train slower than this can have changed its direction."""
AUDIT_TIME, AUDIT_SHARE = 2.5, 0.35
"""Over these seconds, the distance moved and that at the speeds reported agree to this share."""

# Journey

STANDING = 0.05
"""In m/s."""
SHORT_OF_MARK, SHORT_SHARE = 15.0, 0.01
"""A train that stands this many metres short of a stop, plus this share of its length, is there."""
PLATFORM, PLATFORM_GROWTH = 50.0, 5.0
"""A sensor that is worse than the least is seldom at the front, and its marks are seldom surveyed.
So each metre of further error adds this many more to the tolerance, up to a platform's spare."""
MISSED = 300.0
"""Metres past a stop at which a train that has not stood has missed it."""
LEFT = 5.0
"""Metres that a train must run, by its speed and not by its fix, to have left a stop."""
DRAWING_UP = 10 * KMH
"""Slower than this, a train near the mark is only drawing up."""
UNSEEN = 20.0
"""Seconds without a position in which a train could have called at a stop."""
FOUND_BEHIND = 1000.0
"""Metres behind its leg's start at which a train is joined to the timetable afresh."""

# Supervision

DEAD_BAND = 0.5 * KMH
LEAST_CALL = 3.0
"""An overspeed starts and ends `DEAD_BAND` either side of the permitted speed, and lasts this many
seconds at least, so that noise on the speed cannot make it flicker."""
OVERLAP = 50.0
"""Metres past a stop, at least, to the point that the train must never pass."""
HORIZON = 20_000.0
"""Metres ahead within which limits get their curves. No train brakes for longer."""

# Guidance

DECISION_PERIOD, BRAKING_PERIOD = 0.99, 0.49
"""Seconds for which an instruction, its alert and its handle stand before they are thought over.
Each is just short of a round figure, so that a regular feed always meets it at one sample."""
HANDLE_MOVED = 0.05
"""The share of its travel by which a move of the handle calls for a new decision at once."""
TRIM = 3 * KMH
"""A change of speed that a driver makes without being told, while holding."""
SPEED_OFF_PLAN, TIME_OFF_PLAN = 0.7 * KMH, 1.0
"""Off the plan by either, the same orders are run again from the live state."""
LATER, EARLIER = 1.0, 1.5
"""If that moves the arrival by these seconds, new orders are sought."""
DEAR, GRACE = 2.0, 3.0
"""A second is not bought at over this many times the leg's own price of time, unless the train
would be over these seconds late."""
SLIDE = 8.0
"""Seconds by which a call to coast may move, so that the coast starts at the right speed."""
IN_HAND, LAST_CHANCE = 0.08, 120.0
"""A train may be early by this share of the time to go, less these seconds, before it is told to
brake for it."""
INSTRUCTION_PRICE = 0.003
"""The share of a leg's energy that a new plan must save for each instruction that it adds."""
SMOOTHING = 1.5
"""The time constant, in seconds, of the filter on the speed's departure from the plan."""
SETTLING_IN = 15.0
"""Seconds that a driver takes to find the handle for a hold."""
MOST_HOLD_ERROR, LONGEST_REACTION = 6 * KMH, 6.0
"""In m/s and seconds. A larger error in a hold, or a later answer, is not learned as a habit."""
STOPPING_LOSS = 0.085
"""The share by which a person's braking to a stop outlasts the plan's, until his own is seen. He
brakes a little early, and eases off at the end, unless he takes the advised handle."""
USUAL_REACTION = 1.5
"""Seconds that a person takes to answer an instruction, until his own time is seen."""
HABIT_MEMORY = 120.0
"""Seconds of holding over which his habit is averaged."""
ON_THE_MARK, INCHING = 3.0, 2.7
"""A train within these metres of its mark, that would need these seconds more, is told to stand."""
WALKING_PACE, GENTLE_STOP = 4 * KMH, 0.2
"""A train that stands short of its mark draws up at the first, and stops at the second, in m/s²."""
ERROR_MEMORY = 120.0
"""Seconds for which a plan still allows for a position error that has gone, as it may come back."""
BY_SIGHT = 75.0
"""Metres of error beyond which the countdown to a mark would miss the platform."""
NEUTRAL_NOTICE, NEUTRAL_REACH = 20.0, 100.0
"""A neutral section is announced this many seconds ahead, and at least this many metres."""
ALERT_LINGERS = 2.0
"""Seconds for which an alert outlasts its cause, so that noise cannot make it flicker."""
ALERT_TIME = 15.0
"""Seconds for which something that has happened is on show."""
