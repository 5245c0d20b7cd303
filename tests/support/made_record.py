"""Writes a database by hand, so that the right answer of a report is known."""
import datetime
import sqlite3
import struct

SCHEMA = """
CREATE TABLE tracks (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
CREATE TABLE history (time_s INTEGER NOT NULL, track INTEGER NOT NULL, value REAL NOT NULL,
    measured INTEGER NOT NULL, PRIMARY KEY (time_s, track)) WITHOUT ROWID;
CREATE TABLE documents (name TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE outbox (id INTEGER PRIMARY KEY, topic TEXT NOT NULL, body TEXT NOT NULL);
CREATE TABLE layouts (id INTEGER PRIMARY KEY, tracks BLOB NOT NULL);
CREATE TABLE record (time_s INTEGER PRIMARY KEY, layout INTEGER NOT NULL, data BLOB NOT NULL);
CREATE TABLE events (id INTEGER PRIMARY KEY, time_ms INTEGER NOT NULL, kind TEXT NOT NULL, level TEXT NOT NULL,
    code TEXT NOT NULL, subject TEXT NOT NULL, sender TEXT NOT NULL, message TEXT NOT NULL);
PRAGMA application_id = 0x52484D53;
PRAGMA user_version = 3;
"""
FLOAT, MEASURED = 3, 4
QUARTER_HOUR = datetime.timedelta(minutes=15)


class Calculated(float):
    """A value that no meter gave."""


def utc(text):
    return datetime.datetime.fromisoformat(text).replace(tzinfo=datetime.timezone.utc)


def write_record(folder, start, end, values_at, events=()):
    """`values_at(time)` gives a quarter hour's values by track. An event is (time, kind, code, subject)."""
    folder.mkdir(exist_ok=True)
    (folder / "rhems.db").unlink(missing_ok=True)
    database = sqlite3.connect(folder / "rhems.db")
    database.executescript(SCHEMA)

    layouts = {}
    for quarter in range((utc(end) - utc(start)) // QUARTER_HOUR):
        time = utc(start) + quarter * QUARTER_HOUR
        values = values_at(time)
        if not values:
            continue

        layout = layouts.setdefault("".join(f"{track}\0" for track in values).encode(), len(layouts) + 1)
        data = b"".join(
            struct.pack("<Bf", FLOAT if isinstance(value, Calculated) else FLOAT | MEASURED, value)
            for value in values.values()
        )
        database.execute("INSERT INTO record VALUES (?, ?, ?)", (int(time.timestamp()), layout, data))

    database.executemany("INSERT INTO layouts (tracks, id) VALUES (?, ?)", layouts.items())
    for time, kind, code, subject in events:
        row = (int(utc(time).timestamp()) * 1000, kind, code, subject)
        database.execute("INSERT INTO events VALUES (NULL, ?, ?, 'warning', ?, ?, '', '')", row)
    database.commit()
    database.close()
