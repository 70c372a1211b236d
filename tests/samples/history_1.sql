BEGIN TRANSACTION;
CREATE TABLE runs (
        id INTEGER PRIMARY KEY, started TEXT NOT NULL, trainee TEXT NOT NULL,
        scenario TEXT NOT NULL, train TEXT NOT NULL, rail TEXT NOT NULL, mode TEXT NOT NULL,
        record TEXT NOT NULL, arrived INTEGER, score REAL, passed INTEGER, safety REAL,
        punctuality REAL, energy REAL, stopping REAL, comfort REAL, energy_kwh REAL
    );
INSERT INTO "runs" VALUES(1,'2026-12-18T05:06:33+00:00','Ana','short','UTE 2240','dry','demo','runs/20261218-050633-e3438e.run',1,100.0,NULL,30.0,20.0,25.0,15.0,10.0,0.44);
COMMIT;
PRAGMA user_version = 1;
