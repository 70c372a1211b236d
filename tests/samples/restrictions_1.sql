-- A restriction store of version 1, as released. It must always open: never edit it.
BEGIN TRANSACTION;
CREATE TABLE days (day TEXT PRIMARY KEY);
INSERT INTO "days" VALUES('2030-01-28');
INSERT INTO "days" VALUES('2030-02-03');
CREATE TABLE listings (
        day TEXT NOT NULL REFERENCES days, line TEXT NOT NULL, from_m REAL NOT NULL,
        to_m REAL NOT NULL, limit_kmh REAL NOT NULL, direction INTEGER, since TEXT, until TEXT
    );
INSERT INTO "listings" VALUES('2030-01-28','Norte',12000.0,12200.0,30.0,NULL,'2030-01-01',NULL);
INSERT INTO "listings" VALUES('2030-01-28','Sul',7000.0,7500.0,60.0,-1,NULL,'2030-01-29');
INSERT INTO "listings" VALUES('2030-02-03','Norte',12000.0,12200.0,30.0,NULL,'2030-01-01',NULL);
INSERT INTO "listings" VALUES('2030-02-03','Sul',3000.0,3100.0,10.0,1,NULL,NULL);
CREATE INDEX listings_by_day ON listings (day, line);
COMMIT;
PRAGMA user_version = 1;
