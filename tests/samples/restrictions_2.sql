-- A restriction store of version 2, as released. It must always open: never edit it.
BEGIN TRANSACTION;
CREATE TABLE days (day TEXT PRIMARY KEY);
INSERT INTO "days" VALUES('2030-01-28');
CREATE TABLE listings (
        day TEXT NOT NULL REFERENCES days, line TEXT NOT NULL, from_m REAL NOT NULL,
        to_m REAL NOT NULL, limit_kmh REAL NOT NULL, direction INTEGER, since TEXT, until TEXT
    , from_which INTEGER, to_which INTEGER);
INSERT INTO "listings" VALUES('2030-01-28','line_jumps',550.0,650.0,40.0,NULL,NULL,NULL,1,1);
INSERT INTO "listings" VALUES('2030-01-28','line_jumps',550.0,650.0,40.0,NULL,NULL,NULL,2,2);
INSERT INTO "listings" VALUES('2030-01-28','line_jumps',9900.0,9800.0,30.0,NULL,NULL,NULL,NULL,NULL);
CREATE INDEX listings_by_day ON listings (day, line);
COMMIT;
PRAGMA user_version = 2;
