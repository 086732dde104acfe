"""What docs/verifying.md says of the formats is what the product writes."""

import json
import re
from hashlib import sha256
from pathlib import Path
from typing import get_args

from satledger.auditing.results import FindingKind
from tests.auditing.support import unzipped

MANUAL = (Path(__file__).parents[2] / "docs" / "verifying.md").read_text(encoding="utf-8")


def test_the_worked_hash_is_a_new_ledgers_first(history):
    fields, hash = re.search(r"fields  (.*)\nhash    (.*)", MANUAL).groups()
    digest = sha256(json.loads(fields).encode()).digest()
    assert sha256(bytes(32) + digest).hexdigest() == hash
    assert json.loads(history.splitlines()[1])["hash"] == hash


def test_the_public_form_can_be_made_from_an_export_as_described(billed, history):
    rows = map(json.loads, history.splitlines())
    (document,) = (r["state"]["document"] for r in rows if r.get("stream") == "document/COR-000001")
    remarks = [document["reason"]]
    document["reason"] = ""
    for cause in document["causes"]:
        remarks.append([cause["reason"], cause["by"], cause.pop("file", None)])
        cause.update(reason="", by="")
    document["remarks"] = sha256(json.dumps(remarks, separators=(",", ":")).encode()).hexdigest()
    files = unzipped(billed.pack_file("COR-000001").content)
    assert json.loads(files["document.json"]) == document


def test_every_key_and_kind_is_described(billed, history, tmp_path):
    billed.checkpoint(key=tmp_path / "key", output=(file := tmp_path / "checkpoint.json"))
    objects = [*map(json.loads, history.splitlines()), json.loads(file.read_text())]
    names = {key for each in objects for key in each} | set(get_args(FindingKind))
    assert [name for name in sorted(names) if f"`{name}`" not in MANUAL] == []
