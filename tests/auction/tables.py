"""Reading a run's tables."""


def cells(run, table, *columns):
    return [tuple(row[column] for column in columns) for row in run.rows[table]]


def statuses_and_options(run, station):
    rows = [row for row in run.rows["paths"] if row["facility_id"] == station]
    return [(row["status"], row["option"]) for row in rows[1:]]


def starting_options(run):
    return {
        r["facility_id"]: r["option"] for r in run.rows["paths"] if r["reason"] == "opening offer"
    }


def options_held(run, station):
    path = [row["option"] for row in run.rows["paths"] if row["facility_id"] == station]
    return list(dict.fromkeys(path))


def column(run, name):
    return {row["facility_id"]: row[name] for row in run.rows["stations"]}
