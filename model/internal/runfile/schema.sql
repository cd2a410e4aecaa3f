-- Times are nanoseconds since 1970 (UTC). Arrays are little-endian float64, and
-- complex values alternate real and imaginary parts. Checksums are CRC-32 (IEEE).
-- Rows are only ever added, except that run.state, run.cause and run.simulated change.

CREATE TABLE run (
	name      TEXT NOT NULL,
	method    TEXT NOT NULL,
	created   INTEGER NOT NULL,
	program   TEXT NOT NULL,
	simulated INTEGER NOT NULL,
	steps     INTEGER NOT NULL,
	state     TEXT NOT NULL,
	cause     TEXT NOT NULL
);

CREATE TABLE documents (
	id       INTEGER PRIMARY KEY,
	kind     TEXT NOT NULL, -- job, bench, plan or attachment
	name     TEXT NOT NULL,
	checksum INTEGER NOT NULL,
	content  BLOB
);

CREATE TABLE instruments (
	id       INTEGER PRIMARY KEY,
	role     TEXT NOT NULL,
	driver   TEXT NOT NULL,
	maker    TEXT NOT NULL,
	model    TEXT NOT NULL,
	serial   TEXT NOT NULL,
	firmware TEXT NOT NULL,
	UNIQUE (role, driver, maker, model, serial, firmware)
);

CREATE TABLE events (
	id   INTEGER PRIMARY KEY,
	time INTEGER NOT NULL,
	kind TEXT NOT NULL,
	text TEXT NOT NULL
);

CREATE TABLE choices (
	id    INTEGER PRIMARY KEY,
	time  INTEGER NOT NULL,
	key   TEXT NOT NULL,
	value TEXT NOT NULL -- empty restores the job's own
);

CREATE TABLE retakes (
	id       INTEGER PRIMARY KEY,
	time     INTEGER NOT NULL,
	mounting INTEGER NOT NULL
);

CREATE TABLE grids (
	id           INTEGER PRIMARY KEY,
	sha256       BLOB NOT NULL UNIQUE,
	frequency_hz BLOB NOT NULL
);

CREATE TABLE sweeps (
	id            INTEGER PRIMARY KEY,
	step          INTEGER NOT NULL,
	mounting      INTEGER NOT NULL,
	take          INTEGER NOT NULL, -- how often the mounting had been retaken
	time          INTEGER NOT NULL,
	reused_from   TEXT NOT NULL,
	positions     TEXT NOT NULL, -- JSON: the motorised axes as read back
	scalar        INTEGER NOT NULL,
	correction    TEXT NOT NULL,
	warnings      TEXT NOT NULL, -- the driver's, one a line
	grid          INTEGER NOT NULL REFERENCES grids,
	checksum      INTEGER NOT NULL,
	s11           BLOB,
	s21           BLOB,
	s12           BLOB,
	s22           BLOB,
	power_dbm     BLOB,
	threshold_dbm BLOB,
	UNIQUE (step, take, mounting)
);

CREATE VIEW current_sweeps AS
SELECT * FROM sweeps WHERE take = (SELECT count(*) FROM retakes WHERE retakes.mounting = sweeps.mounting);
