import hashlib

from smokelens.exports.documents import results_document
from tests.core.exports.exported import contents, picked, write_data


def test_files_of_one_name_in_two_flights_each_keep_their_checksum(tmp_path):
    paths = [write_data(tmp_path / f"{day}" / "gas.csv", f"2024-07-0{day}T12:00:00Z") for day in (1, 2)]
    made = contents(*(picked(path, name=path.parent.name) for path in paths))
    files = results_document(made.summaries, [], [])["files"]
    expected = [(path.parent.name, "gas.csv", hashlib.sha256(path.read_bytes()).hexdigest()) for path in paths]
    assert [(file["record"], file["name"], file["sha256"]) for file in files] == expected
